import type { Command } from 'commander';
import { spelling } from '../core/remedy.ts';

let flags: readonly (string | undefined)[] = [];

/** Advice then names only the flags that this command has. */
export function offerFlagsOf(command: Command): void {
  flags = command.options.map((option) => option.long);
}

export const asFlags = spelling(
  {
    listProcesses: () => '"memspan ps"',
    file: (receipt) => `memspan verify --receipt ${receipt} FILE`,
    savePart: (source) => `memspan save ${source} --size N -o FILE`,
  },
  (name, values) => {
    const flag = `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    if (!flags.includes(flag)) return undefined;
    return name === 'fill' ? `${flag} BYTE` : `${flag} ${values.join(' or ')}`.trimEnd();
  },
);
