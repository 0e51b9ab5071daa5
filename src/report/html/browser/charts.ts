import type { ChartPage, Figure } from '../model.js';
import { showInBands } from './bands.js';
import { element, openPage } from './dom.js';
import { draw, drawSaved } from './plot.js';

function saveSvg(figure: Figure): void {
  const svg = new XMLSerializer().serializeToString(drawSaved(figure));
  const href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
  element('a', { href, download: `${figure.title.toLowerCase().replace(/\W+/g, '-')}.svg` }).click();
}

/** An element that is filled again whenever its width changes. */
function fitted(fill: (place: HTMLElement) => void): HTMLElement {
  const place = element('div', {});
  let drawnWidth = 0;
  // Drawing waits a frame, as changing the size from inside the observer would set it off again.
  new ResizeObserver(() =>
    requestAnimationFrame(() => {
      if (place.clientWidth === drawnWidth || place.clientWidth === 0) return;
      drawnWidth = place.clientWidth;
      fill(place);
    }),
  ).observe(place);
  return place;
}

function figureOf(figure: Figure): HTMLElement {
  const canvas = fitted((place) => place.replaceChildren(draw(figure, place.clientWidth)));
  const caption = element(
    'figcaption',
    {},
    element('h2', {}, figure.title),
    element('button', { onclick: () => saveSvg(figure) }, 'Save SVG'),
  );
  return element('figure', {}, caption, canvas, element('p', { className: 'note' }, figure.note ?? ''));
}

const { tiles = [], figures, tables } = openPage<ChartPage>();
document.body.append(
  element(
    'div',
    { className: 'tiles' },
    ...tiles.map(([name, value]) => element('div', {}, element('b', {}, value), name)),
  ),
  element('div', { className: 'grid' }, ...figures.map(figureOf)),
  element('div', { className: 'grid' }, ...tables.map((table) => fitted((place) => showInBands(place, table)))),
);
