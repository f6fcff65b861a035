import type { Token } from './tokens.ts';

const BLANK = /(?:[^\S\n]|\u200b)+|\\[^\S\n]*\n|\/\/(?:\\\n|.)*|\/\*[^]*?(?:\*\/|$)/u;
const QUOTED = /"(?:\\[^]|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?/u;
const OTHER = /[\p{L}\p{N}_$]+|<<|>>|[<>=!]=|&&|\|\||::|##|\.\.\.|[^]/u;
const PIECE = new RegExp(`(${BLANK.source})|${QUOTED.source}|${OTHER.source}`, 'gu');

/** The tokens of each line that has any. A comment or a backslash can continue a line. */
export function linesOf(text: string, numbered = true): Token[][] {
  const lines: Token[][] = [[]];
  let line = 1;
  let spaced = false;
  for (const [piece, blank] of text.replace(/\r\n?/g, '\n').matchAll(PIECE)) {
    if (piece === '\n') lines.push([]);
    else if (!blank) lines.at(-1)!.push({ text: piece, line: numbered ? line : 0, spaced });
    spaced = blank !== undefined;
    if (piece.includes('\n')) line += piece.split('\n').length - 1;
  }
  return lines.filter((tokens) => tokens.length > 0);
}

export function spell(tokens: readonly Token[]): string {
  return tokens
    .map(({ text, spaced }) => (spaced ? ` ${text}` : text))
    .join('')
    .trim();
}

export function directiveOf([hash, word]: readonly Token[]): string | undefined {
  return hash?.text === '#' ? (word?.text ?? '') : undefined;
}

/**
 * The lines that open an include guard: an `#ifndef NAME` without `#else`, which holds declarations
 * and defines NAME itself. It only keeps them from being read twice, so NAME decides no layout.
 */
export function includeGuards(lines: readonly Token[][]): Set<readonly Token[]> {
  const guards = new Set<readonly Token[]>();
  const open: { opening: Token[]; name?: string; defines?: boolean; codeBefore: number }[] = [];
  let code = 0;
  function close(): void {
    const { opening, name, defines, codeBefore } = open.pop()!;
    if (name && defines && code > codeBefore) guards.add(opening);
  }
  for (const line of lines) {
    const directive = directiveOf(line);
    const group = open.at(-1);
    if (directive === undefined) code++;
    else if (directive.startsWith('if')) {
      const [, name] =
        /^(?:ifndef |if ?! ?defined ?\(? ?)(\w+) ?\)?$/.exec(spell(line.slice(1))) ?? [];
      open.push({ opening: line, name, codeBefore: code });
    } else if (group && directive.startsWith('el')) group.name = undefined;
    else if (group && directive === 'endif') close();
    else if (group && directive === 'define' && line[2]?.text === group.name) {
      group.defines = ['', '1', group.name].includes(spell(line.slice(3)));
    }
  }
  while (open.length > 0) close();
  return guards;
}
