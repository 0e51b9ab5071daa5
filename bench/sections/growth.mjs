// Costs that must grow in step with their input. Each runs at two sizes, so a linear one takes at most STEP times as long.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { GROWTH_SCRIPTS } from '../growth-scripts.mjs';
import { scaled } from '../inputs.mjs';
import { count, DATA, inTurn, mmulab, printHead, printRow, seconds, times } from '../measure.mjs';

const STEP = 4;

printHead(`Scripts of two sizes, one ${STEP} times the other`, ['Script', 'Size', 'Time', 'Size', 'Time', 'Ratio']);
for (const { name, title, size, options, linesOf } of GROWTH_SCRIPTS) {
  const sizes = [scaled(size / STEP), scaled(size)];
  const [small, large] = inTurn(
    sizes.map((each) => {
      const file = path.join(DATA, `${name}-${each}.script`);
      writeFileSync(file, `${linesOf(each).join('\n')}\n`);
      return mmulab('run', file, ...options, '--json');
    }),
  );
  printRow(title, count(sizes[0]), seconds(small), count(sizes[1]), seconds(large), times(large, small));
}
