import { parseHTML } from 'linkedom';
import { MmulabError } from '../../support/errors.js';
import { drawSaved } from './browser/plot.js';
import type { Figure } from './model.js';

/** `choice` is a figure's number, from 1, or words of its title. */
function figureNamed(figures: Figure[], choice: string): Figure {
  const figure = /^\d+$/.test(choice)
    ? figures[Number(choice) - 1]
    : figures.find(({ title }) => title.toLowerCase().includes(choice.toLowerCase()));
  if (figure) return figure;
  const known = figures.map(({ title }, index) => `${index + 1} (${title})`).join(', ');
  throw new MmulabError(
    known ? `there is no figure "${choice}"; --figure takes ${known}` : 'this result has no figure for --svg',
  );
}

/** The figure as its page would save it, drawn without a browser. */
export function renderSvg(figures: Figure[], choice = '1'): string {
  const figure = figureNamed(figures, choice);
  const { document } = parseHTML('<html></html>');
  const svg = drawSaved(figure, document);
  const title = document.createElementNS(svg.namespaceURI, 'title');
  title.append(figure.title);
  svg.prepend(title);
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  return `${serialised(svg)}\n`;
}

/** XML is stricter than the HTML that the document would write: it has few entities, and no control characters. */
const escaped = (text: string): string =>
  text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/[^\P{Cc}\t\n]/gu, '\ufffd');

function serialised(node: Node): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escaped(node.textContent ?? '');
  const { localName, attributes, childNodes } = node as Element;
  const pairs = [...attributes].map(({ name, value }) => ` ${name}="${escaped(value)}"`);
  return `<${localName}${pairs.join('')}>${[...childNodes].map(serialised).join('')}</${localName}>`;
}
