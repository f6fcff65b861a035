import { execFileSync } from 'node:child_process';
import { seededBytes } from './bytes.ts';

const SIZE = 200;
const UNIT_SIZES: Record<string, number> = { xb: 1, xh: 2, xw: 4, xg: 8 };

interface Folder {
  path(name: string): string;
  write(name: string, contents: string): string;
}

/** What gdb's `x` prints of an array in a program, and the file that gdb itself dumps it to. */
export function printWithGdb(folder: Folder, unit: string): { text: string; dumpPath: string } {
  const values = [...seededBytes(SIZE)].join();
  const source = folder.write('a.c', `unsigned char frame[] = {${values}}; int main() {}`);
  const [program, dumpPath] = [folder.path('a'), folder.path('gdb.bin')];
  execFileSync('gcc', ['-g', '-o', program, source]);
  const command = `x/${SIZE / UNIT_SIZES[unit]!}${unit} frame`;
  const args = ['-nx', '-batch', '-ex', command, '-ex', `dump binary value ${dumpPath} frame`];
  const output = execFileSync('gdb', [...args, program], { encoding: 'utf8' });
  return { text: `(gdb) ${command}\n${output}(gdb) `, dumpPath };
}
