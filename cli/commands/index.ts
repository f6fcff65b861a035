import type { Command } from 'commander';

type AddCommand = (program: Command) => void;

/** In the order of `--help`. */
const COMMANDS: Record<string, () => Promise<AddCommand>> = {
  info: async () => (await import('./info.ts')).addInfoCommand,
  hex: async () => (await import('./hex.ts')).addHexCommand,
  save: async () => (await import('./save.ts')).addSaveCommand,
  partials: async () => (await import('./partials.ts')).addPartialsCommand,
  ps: async () => (await import('./ps.ts')).addPsCommand,
  verify: async () => (await import('./verify.ts')).addVerifyCommand,
  hash: async () => (await import('./hash.ts')).addHashCommand,
  search: async () => (await import('./search.ts')).addSearchCommand,
  strings: async () => (await import('./strings.ts')).addStringsCommand,
  frame: async () => (await import('./frame.ts')).addFrameCommand,
  serve: async () => (await import('./serve.ts')).addServeCommand,
};

/** Only what these arguments need, for a quick start. Help needs every command. */
export async function loadCommands(args: readonly string[]): Promise<AddCommand[]> {
  const [name = ''] = args;
  if (Object.hasOwn(COMMANDS, name)) return [await COMMANDS[name]!()];
  const { addWindowCommand } = await import('./window.ts');
  if (name !== 'help' && !args.some((arg) => arg.startsWith('-'))) return [addWindowCommand];
  return [addWindowCommand, ...(await Promise.all(Object.values(COMMANDS).map((load) => load())))];
}
