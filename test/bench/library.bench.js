import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MiB } from './harness.js';

const LIBRARY = JSON.stringify(fileURLToPath(new URL('../../dist/library.cjs', import.meta.url)));

const program = (body) => `const { save, verify } = require(${LIBRARY});
  const times = (count, make) => Promise.all(Array.from({ length: count }, (_, i) => make(i)));
  (async () => { ${body} })();`;

const CROWDS = {
  '300 saves of a file of 8 MiB': `await times(300, (i) => save('source', 'out' + i))`,
  '300 saves of a buffer of 8 MiB': `const bytes = Buffer.alloc(8 << 20, 1);
    await times(300, (i) => save(bytes, 'out' + i))`,
  '200 comparisons of equal files of 8 MiB': `await times(200, () => verify('source', 'same'))`,
  '200 comparisons of files that differ': `await times(200, () => verify('source', 'cut'))`,
};

const TEN_SAVES = `for (let i = 0; i < 10; i++) await save('source', 'out' + i);`;

/** Times ten saves inside the program, after `others` have begun. */
const timed = (others) => `const stop = new AbortController(), { signal } = stop;
  require('node:events').setMaxListeners(0, signal);
  const slow = times(${others}, (i) => save('source', 'slow' + i, { signal, rate: 4096 }).catch(() => {}));
  await save('source', 'outfirst');
  const started = performance.now(); ${TEN_SAVES}
  console.log((performance.now() - started) / 1000); stop.abort(); await slow;`;

export default async function (bench) {
  bench.randomFile('source', 8 * MiB);
  bench.sh('cp source same && (head -c 1M source; tail -c +2M source) > cut');
  const prepare = (body) => {
    writeFileSync(bench.path('program.cjs'), program(body));
    bench.sh('rm -f out* && sync');
    return `"${process.execPath}" program.cjs`;
  };
  for (const [what, body] of Object.entries(CROWDS)) {
    const peak = bench.peakMemory(prepare(body));
    bench.figure(`Peak memory of ${what}, at once`, peak, { unit: 'MiB', atMost: 400 });
  }
  const [alone, crowded] = [0, 100].map((others) => Number(bench.sh(prepare(timed(others)))));
  bench.ratio('Ten saves beside 100 slow ones, to ten alone', crowded, alone, 2);
}
