// What is copied along with a dump: colours, prompts, comments, headings, rulers, log prefixes.

// oxlint-disable no-control-regex
const COLOURS = /\x1b\[[\d;]*[mK]/g;
const ODD_SPACES = /[\u00a0\u2007\u202f\ufeff\u200b\0\x1a]/g;
const UNUSUAL = /[^ -~\t]/;

const anyOf = (...patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');

const PROMPT = new RegExp(
  `^\\s*(?:${anyOf(
    /[$%❯](?= )|=>|>+(?= |$)|\([\w-]+\)(?= |$)/,
    /(?:\d+:(?:\d+(?::\w+)?| kd)|\[0x[\da-f]+\])>/,
    /[\w.-]+@[\w.-]+[: ]\S*\s?[$#%](?= |$)|\[[\w.-]+@[^\]]*\][$#]/,
    /(?:PS )?[A-Z]:\\[^>]*>|PS \/[^>]*>/,
    /(?![\da-f]+\b)[a-z][\w.:~/-]*(?:[>➤$]| ?=>| ?#(?= |$))/,
  )})`,
  'i',
);
/** After a prompt, this is output or quoted text, and no command. */
const DATA_AFTER_PROMPT = new RegExp(
  `^\\s*(?:${anyOf(
    /\$\d+ = |\\x|\d[^\s/]*(?:\s|$)/,
    /[\da-f]{4,}(?![\w./-])|[\da-f]{2}(?:[\s,:-]+[\da-f]{2}(?!\w)|\s*$)/,
  )})`,
  'i',
);
/** No prompt, comment or heading starts in this way, and most lines of a large text do. */
const STARTS_WITH_VALUE = /^ *(?:0x[\da-f]{2},|[\da-f]{2} [\da-f]{2} )/i;
const COMMENT = /^\s*(?:[#;]|\/\/|```)/;
const EMACS_RULER = '87654321  0011 2233 4455 6677';
const BORDER = /^[\s+|=_~"'\u2500-\u257f-]*$/;

export const SYSTEM_CALL = /(?:\[pid +\d+\] |\d+ +)?\w+\(\d+, .*\) += \d+$/;

/** The lines that well-known tools print above and below their rows. */
const HEADING = new RegExp(
  `^\\s*(?:${anyOf(
    /[|-]?\s*(?:Offset|OFFSET|offset|Address|ADDRESS|Hex View)\b[^=]*$/,
    /(?:Contents|Hex dump|Disassembly) of section |[\da-f]+ <\S+>:$|(?:Dump|End) of assembler |\S+:\s+file format \S+$/,
    /(?:Label|Path): |reading from file |\d+ packets? (?:captured|received|dropped)/,
    /(?:Frame|Reassembled \w+) \(\d+ bytes\):|\+\+\+ exited with /,
    SYSTEM_CALL,
  )})`,
);

const DATE = /\d{2,4}[-/.]\d\d(?:[-/.]\d{2,4})?[ T]|(?:[A-Z][a-z]{2} ){1,2}[ \d]?\d /;
const TIME = /[012]?\d:[0-5]\d:[0-6]\d(?:[.,]\d+|:\d{3})*(?:Z|[+-]\d\d:?\d\d| [AP]M)?/;
const LOGCAT_IDS = / +\d+ +\d+ [VDIWEF](?= )/;
/** A time stamp, or what ESP-IDF and logcat write in its place. More of the line must follow. */
const LOG_HEAD = new RegExp(
  `^\\s*(?:<\\d+>)?(?:\\[?(?:${DATE.source})?${TIME.source}(?:\\]|:?(?=\\s))|${anyOf(
    /\[\s*\d+\.\d+\]|\(\d+\.\d+\)|\d+\.\d{3,}:?(?=\s)/,
    /[VDIWE] \(\d+\)|[VDIWE]\/[\w.-]+\s*(?:\(\s*\d+\))?:/,
  )})(?:${LOGCAT_IDS.source})?(?=\\s*\\S)`,
);
/** Words that end as `data:`, `key =` or `[INFO]` do. */
const LABEL =
  /^\s*(?:(?=[^:=]*[g-z])(?:- )?[\w[<(][^"'{\\]{0,120}(?::(?=\s|$)|=|(?:[a-z]\]|\[\d+\]| -)(?=\s))|->|[|>-](?=\s))/i;
const TWO_CELLS = /(?<![\w.:/-])(?:0x)?[\da-f]{2}[\s,]+(?:0x)?[\da-f]{2}(?![\w./-])/i;
const CELL_RUN =
  /(?<!\w)(?:(?:(?:0x)?[\da-f]{2}[\s,]+){3}(?:0x)?[\da-f]{2}|(?:(?:0x)?(?:[\da-f]{4}){1,4}\s+){2}(?:0x)?(?:[\da-f]{4}){1,4}|[\da-f]{24,})(?!\w)/i;

/**
 * Without terminal colours, with plain spaces for those that web pages and editors put in, and with
 * spaces for a prompt that has data after it, as when gdb takes its commands from a pipe.
 */
export function plainLine(raw: string): string {
  const text = UNUSUAL.test(raw) ? raw.replace(COLOURS, '').replace(ODD_SPACES, ' ') : raw;
  const first = text.charCodeAt(0);
  if ((first >= 0x30 && first <= 0x39) || STARTS_WITH_VALUE.test(text)) return text;
  const end = PROMPT.exec(text)?.[0].length ?? 0;
  if (end === 0) return text;
  const rest = text.slice(end, end + 400);
  const isQuoted =
    /^\s*>/.test(text) &&
    !/^\s*[a-z_.]{2,}\s/i.test(rest) &&
    (hasCellRun(rest) || /^\s*[^\s/]*\d[^\s/]*\s+(?:[-=|:] +)?(?:0x)?[\da-f]{2}/i.test(rest));
  const hasData = isQuoted || DATA_AFTER_PROMPT.test(rest);
  return hasData ? ' '.repeat(end) + text.slice(end) : text;
}

export function isPrompt(line: string): boolean {
  return PROMPT.test(line);
}

/** The line that strace puts above a dump. */
export function isSystemCall(line: string): boolean {
  return SYSTEM_CALL.test(line);
}

/** Whether a line is known to hold none of the data. */
export function isNoise(line: string): boolean {
  if (STARTS_WITH_VALUE.test(line)) return false;
  if (line.startsWith(EMACS_RULER)) return true;
  if (COMMENT.test(line) || BORDER.test(line) || PROMPT.test(line)) return true;
  return HEADING.test(line) && (!hasCellRun(line) || line.includes('(') || isRuler(line));
}

/** Whether a line numbers the columns: `00 01 02 …`, `+0 +4 +8 +C`, perhaps among headings. */
export function isRuler(line: string): boolean {
  const words = line.replace(/0123456789abcdef/i, '').split(/[\s|│-]+/);
  const numbers = words.filter((word) => /^(?:\+|0?x|[._])?[\da-f]{1,2}$/i.test(word));
  const values = numbers.map((word) => parseInt(word.replace(/^(?:\+|0?x|[._])/i, ''), 16));
  const step = values[1]! - values[0]!;
  const others = words.filter((word) => word !== '' && !numbers.includes(word));
  return (
    values.length >= 4 &&
    values[0]! < 16 &&
    [1, 2, 4, 8].includes(step) &&
    values.every((value, index) => (value - values[0]! - index * step) % 16 === 0) &&
    others.every((word) => /^[a-z][a-z():]{2,}$/i.test(word))
  );
}

/** Whether some part of a line looks like the cells of a row. */
export function hasCellRun(line: string): boolean {
  return CELL_RUN.test(line);
}

/** Whether a line that passes for a comment could be a row with a stray character in front. */
export function isDoubtfulComment(line: string): boolean {
  return /^[\s>]*[#;]x?[\da-f]*\d/i.test(line) && hasCellRun(line);
}

/** Where a line's time stamp ends, or 0. */
export function logHeadEnd(line: string): number {
  return LOG_HEAD.exec(line)?.[0].length ?? 0;
}

/** Where the time stamp and the label that start a line end, or 0. */
export function labelEnd(line: string): number {
  const head = logHeadEnd(line);
  // A label ends before the first value, even if another colon follows that.
  const [words = ''] = line
    .slice(head, head + 200)
    .split(/(?<=[:=]\s)\s*(?:0x)?[\da-f]{2,}(?![\w.-])/i, 1);
  const [label = ''] = LABEL.exec(words) ?? [];
  return holdsCells(label) ? head : head + label.length;
}

/** Whether what would be dropped as a prefix could be data. */
export function holdsCells(prefix: string): boolean {
  return TWO_CELLS.test(prefix) || hasCellRun(prefix);
}

export interface CommentState {
  comment: 'none' | 'line' | 'block';
}

/** Passes the comments and spaces from `at` on, and returns where code goes on. */
export function skipComments(state: CommentState, text: string, at: number): number {
  while (at < text.length && state.comment !== 'line') {
    if (state.comment === 'block') {
      const end = text.indexOf('*/', at);
      if (end < 0) break;
      state.comment = 'none';
      at = end + 2;
    } else if (text[at] === ' ' || text[at] === '\t') {
      at++;
    } else if (text[at] === '#' || text.startsWith('//', at)) {
      state.comment = 'line';
    } else if (text.startsWith('/*', at)) {
      state.comment = 'block';
      at += 2;
    } else {
      return at;
    }
  }
  return text.length;
}

/** Call at each line's start. True if the line is to be passed over. */
export function startLine(state: CommentState, line: string): boolean {
  if (state.comment === 'block') return false;
  state.comment = isNoise(line) && !/^[\s+]*["']/.test(line) ? 'line' : 'none';
  return state.comment === 'line';
}
