/**
 * Fails if the entries of any folder import each other in a circle. A subfolder counts as one entry,
 * and imports of types and on demand count too. oxlint looks only for circles of single files.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { main, ROOT, SetUpError } from './run.js';

const SOURCE = 'core native engine launcher agent electron cli playwright renderer'.split(' ');

/** @typedef {Map<string, Map<string, string>>} Graph For each entry, its siblings and one import of each. */

/**
 * @param {string} root
 * @param {string[]} folders
 * @returns {Graph}
 */
function importGraph(root, folders) {
  /** @type {Graph} */
  const graph = new Map();
  const files = folders.flatMap((folder) =>
    readdirSync(`${root}/${folder}`, { recursive: true, encoding: 'utf8' })
      .filter((file) => /\.tsx?$/.test(file))
      .map((file) => `${folder}/${file.replaceAll('\\', '/')}`),
  );
  for (const file of files) {
    const text = readFileSync(`${root}/${file}`, 'utf8');
    for (const [, path = ''] of text.matchAll(/(?:from |import[ (]\s*)'(\.[^']*\.tsx?)'/g)) {
      const target = posix.join(posix.dirname(file), path);
      const [ours, theirs] = [file.split('/'), target.split('/')];
      const depth = ours.findIndex((name, index) => name !== theirs[index]) + 1;
      const [from, to] = [ours.slice(0, depth).join('/'), theirs.slice(0, depth).join('/')];
      graph.set(from, (graph.get(from) ?? new Map()).set(to, `${file} imports ${target}`));
    }
  }
  return graph;
}

/**
 * The shortest circle through each entry, each once, as the imports that make it.
 * @param {string} root
 * @param {string[]} [folders]
 */
export function findCircles(root, folders = SOURCE) {
  const graph = importGraph(root, folders);
  /** @type {Set<string>} */
  const circles = new Set();
  for (const start of graph.keys()) {
    /** @type {Map<string, string[]>} */
    const ways = new Map([[start, []]]);
    for (const [entry, way] of ways) {
      const imports = graph.get(entry) ?? new Map();
      if (imports.has(start)) {
        circles.add([...way, imports.get(start)].toSorted().join('\n'));
        break;
      }
      for (const [next, step] of imports) if (!ways.has(next)) ways.set(next, [...way, step]);
    }
  }
  return [...circles];
}

await main(import.meta.url, () => {
  const circles = findCircles(ROOT);
  if (circles.length > 0) {
    throw new SetUpError(`These imports go in circles:\n\n${circles.join('\n\n')}`);
  }
});
