import type { Constant } from './constants.ts';
import type { Problem } from './problems.ts';
import { primitiveType, WINDOWS_ONLY } from './standard-types.ts';
import type { Target } from './targets.ts';
import type { RecordType, Type } from './types.ts';

/** What has been declared so far. */
export class Scope {
  /** Typedefs, and tags as `struct NAME`. */
  readonly types = new Map<string, Type>();
  readonly constants = new Map<string, { constant: Constant; warnings: ReadonlySet<Problem> }>();
  readonly records: RecordType[] = [];
  readonly target: Target;
  readonly #standard: Scope | undefined;

  /** `standard` holds the built-in headers, whose names the text may define anew. */
  constructor(target: Target, standard?: Scope) {
    this.target = target;
    this.#standard = standard;
  }

  /** As in C++, a tag serves as a type's name too. */
  find(name: string): Type | undefined {
    const tagged = ['struct', 'union', 'enum', 'class'].map((keyword) => `${keyword} ${name}`);
    const own = [name, ...tagged].map((key) => this.types.get(key)).find(Boolean);
    if (own) return own;
    const standard = this.#standard?.types.get(name) ?? primitiveType(this.target, name);
    if (
      !standard ||
      !this.#standard ||
      this.target.system === 'windows' ||
      !WINDOWS_ONLY.test(name)
    )
      return standard;
    const text = `${name} is not defined, and is taken to be as on Windows`;
    return { ...standard, warnings: new Set([{ line: 0, text, missing: { name, role: 'type' } }]) };
  }
}
