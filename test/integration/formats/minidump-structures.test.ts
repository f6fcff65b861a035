import { expect, test } from 'vitest';
import * as structures from '../../../core/formats/minidump/structures.ts';
import { deniedClaims } from '../inspect/compilers.ts';

test("the minidump's structures have the names and offsets of MinGW's dbghelp.h", () => {
  const claims = Object.entries(structures).flatMap(([name, fields]) =>
    Object.entries(fields).map(([field, value]) =>
      field === 'sizeof'
        ? `sizeof(${name}) == ${value}`
        : `offsetof(${name}, ${field}) == ${value}`,
    ),
  );
  const wrong = 'sizeof(MINIDUMP_HEADER) == 1';
  const source = '#include <stddef.h>\n#include <windows.h>\n#include <dbghelp.h>';
  expect(deniedClaims('mingw64', source, [...claims, wrong])).toEqual([wrong]);
});
