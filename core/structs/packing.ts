import { merge, StructError, type Warnings } from './problems.ts';
import { isName, type Token } from './tokens.ts';

type Pack = NonNullable<Token['pack']>;

/** Follows `#pragma pack`, and whatever may be one that we cannot see. */
export class Packing {
  current: Pack = {};
  #size: number | undefined;
  readonly #stack: { label?: string; size?: number }[] = [];
  /** One entry for each change that may or may not have happened, and has not been undone. */
  readonly #unsure: Warnings[] = [];

  /** Takes the words between the brackets. */
  apply(words: readonly string[], line: number): void {
    const size = words.find((word) => /^\d/.test(word));
    const label = labelIn(words);
    if (size !== undefined && !/^(?:0|1|2|4|8|16)[ul]*$/i.test(size)) {
      throw new StructError({ line, text: `packing must be 1, 2, 4, 8 or 16, not ${size}` });
    }
    if (words.includes('push')) {
      this.#stack.push({ label, size: this.#size });
    } else if (words.includes('pop')) {
      const index = label ? this.#stack.findLastIndex((entry) => entry.label === label) : -1;
      const [restored] = this.#stack.splice(index);
      if (restored) this.#size = restored.size;
    } else if (!words.includes('show')) {
      this.#size = undefined;
    }
    if (size !== undefined) this.#size = parseInt(size) || undefined;
    this.#update();
  }

  /** From here on the packing is in doubt, until a change that `ends` it. */
  suspect(warnings: Warnings, ends: boolean): void {
    if (ends && this.#unsure.length > 0) this.#unsure.pop();
    else if (!ends || this.#size !== undefined)
      this.#unsure.push(merge(this.#unsure.at(-1), warnings));
    this.#update();
  }

  #update(): void {
    this.current = { size: this.#size, warnings: this.#unsure.at(-1) };
  }
}

export function labelIn(words: readonly string[]): string | undefined {
  return words.find((word) => isName(word) && !/^(?:push|pop|show)$/.test(word));
}

/** Whether a pragma, or the name of a macro or a header, reads as the end of a packed stretch. */
export function endsPacking(text: string): boolean {
  return /pop|end|off|restore|reset|default|unpack|epstruct|pack ?\( ?\)/i.test(text);
}

/** Whether the name of a header or of a macro suggests that it changes the packing. */
export function suggestsPacking(text: string): boolean {
  return /pack(?!et|age)|[be]pstruct/i.test(text);
}

/**
 * Whether an unknown macro that starts a line reads as a `pack` pragma, such as
 * `PACK_BEGIN` or `ALIGN_PUSH(1)`, and not as an attribute of one struct, such as `ALIGN(8)`.
 */
export function mayChangePacking(call: string): boolean {
  const isSwitch = /begin|start|push|pragma|_on$/i.test(call) || endsPacking(call);
  // ST's __ALIGN_BEGIN and __ALIGN_END are attributes of one variable.
  if (!suggestsPacking(call))
    return isSwitch && /align/i.test(call) && !/^_*ALIGN_(?:BEGIN|END)$/.test(call);
  return isSwitch || /\d(?:\)|$)/.test(call);
}
