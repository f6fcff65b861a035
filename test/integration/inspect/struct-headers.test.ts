import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { spell } from '../../../core/structs/lines.ts';
import { parseStructs, STRUCT_TEXT_LIMIT } from '../../../core/structs/parse.ts';
import { predefinedMacros } from '../../../core/structs/predefined.ts';
import { StructError } from '../../../core/structs/problems.ts';
import { standardHeader } from '../../../core/structs/standard-types.ts';
import { TARGETS } from '../../../core/structs/targets.ts';
import { compile, deniedClaims, disagreements } from './compilers.ts';

/** `MEMSPAN_HEADERS=all` takes whole folders of headers, which needs some minutes. */
const ALL = process.env.MEMSPAN_HEADERS === 'all';

const words = (text) => text.trim().split(/\s+/);
const within = (root, folders) =>
  (ALL ? folders : []).flatMap((folder) =>
    readdirSync(`${root}/${folder}`)
      .filter((name) => name.endsWith('.h'))
      .map((name) => `${folder}/${name}`.replace('./', '')),
  );

const LINUX = {
  before: '#include <stddef.h>\n#include <stdint.h>\n#include <limits.h>',
  standard:
    'sys/types.h sys/time.h sys/uio.h time.h netinet/in.h net/if.h linux/types.h asm/byteorder.h wchar.h',
  headers: [
    ...words(`elf.h netinet/ip.h netinet/tcp.h netinet/udp.h netinet/ip6.h net/ethernet.h linux/ip.h
      linux/tcp.h linux/if_ether.h linux/videodev2.h linux/perf_event.h linux/usb/ch9.h linux/input.h
      linux/fb.h linux/elf.h linux/cdrom.h linux/batadv_packet.h linux/eventpoll.h`),
    ...within('/usr/include', [
      'linux',
      'linux/usb',
      'netinet',
      'net',
      'arpa',
      'scsi',
      'sound',
      'mtd',
    ]),
  ],
};
const WINDOWS = {
  before: '#include <winsock2.h>\n#include <windows.h>',
  standard: 'stdint.h limits.h sys/types.h time.h',
  headers: words(
    `wingdi.h winnt.h ${ALL ? 'winuser.h winbase.h minwinbase.h windef.h winioctl.h mmreg.h dbghelp.h tlhelp32.h wincon.h psapi.h wincrypt.h shellapi.h commdlg.h winternl.h setupapi.h vfw.h winsvc.h' : ''}`,
  ),
};
const NEWLIB = {
  before: '#include <sys/types.h>\n#include <stdint.h>',
  standard: 'limits.h sys/time.h time.h wchar.h',
  headers: [
    ...words(
      'elf.h ar.h time.h locale.h stdlib.h malloc.h regex.h sys/stat.h sys/reent.h sys/signal.h',
    ),
    ...within('/usr/include/newlib', ['.', 'sys', 'machine']),
  ],
};
const SYSTEMS = { unix64: LINUX, unix32: LINUX, arm32: NEWLIB, mingw64: WINDOWS, mingw32: WINDOWS };

/** What a user could paste: all of a header, or of a longer one its start and its PE structs. */
function piecesOf(text) {
  if (text.length <= STRUCT_TEXT_LIMIT) return [text];
  const starts = [0, text.indexOf('#include "pshpack4.h"')].filter((start) => start >= 0);
  return starts.map((start) =>
    text.slice(start, text.lastIndexOf('\n\n', start + STRUCT_TEXT_LIMIT)),
  );
}

function read(text, target) {
  const omitted = [];
  try {
    const records = parseStructs(text, TARGETS[target], {
      onOmitted: (problem, isError) => omitted.push({ problem, isError }),
    });
    return { records, omitted };
  } catch (error) {
    if (!(error instanceof StructError) && !error.message.startsWith('No struct')) throw error;
    return { records: [], omitted };
  }
}

test.for(Object.keys(SYSTEMS))(
  'no struct of a real header, pasted without its includes, is wrong in silence for %s',
  { timeout: ALL ? 900_000 : 120_000 },
  (target) => {
    const { before, headers } = SYSTEMS[target];
    const tally = { right: 0, warned: 0, refused: 0, wrong: [] };
    for (const header of new Set(headers)) {
      const source = `${before}\n#include <${header}>`;
      const { status, stderr } = compile(target, source, '-fsyntax-only', '-H');
      // Some headers of a folder cannot stand alone.
      if (status !== 0 && ALL) continue;
      const paths = stderr.match(/\/\S+$/gm).filter((path) => path.endsWith(`/${header}`));
      const path = paths.toSorted((a, b) => a.length - b.length)[0];
      for (const text of piecesOf(readFileSync(path, 'utf8'))) {
        const { records, omitted } = read(text, target);
        const sure = records.filter(({ warnings }) => warnings.size === 0);
        const wrong = sure.length > 0 ? disagreements(target, source, sure) : [];
        tally.right += sure.length - wrong.length;
        tally.warned += records.length - sure.length;
        tally.refused += omitted.filter(({ isError }) => isError).length;
        tally.wrong.push(...wrong.map((name) => `${header}: ${name}`));
        if (omitted.length > 0) continue;
        // With nothing reported, no struct that the compiler has may be missing.
        const missing = [...text.matchAll(/^((?:struct|union) \w+)\s*\{/gm)]
          .map(([, name]) => name)
          .filter((name) => !records.some((record) => record.name === name));
        const claims = missing.map((name) => `sizeof(${name}) >= 0`);
        const denied = claims.length > 0 ? deniedClaims(target, source, claims) : [];
        tally.wrong.push(
          ...claims
            .filter((claim) => !denied.includes(claim))
            .map((claim) => `${header}: no ${claim}`),
        );
      }
    }
    if (ALL) console.log(target, tally);
    expect(tally.wrong).toEqual([]);
    expect(tally.right).toBeGreaterThan((tally.warned + tally.refused) / 2);
  },
);

test.for(Object.keys(SYSTEMS))('the built-in macros and types are those of %s', (target) => {
  const { before, standard } = SYSTEMS[target];
  const source = [before, ...words(standard).map((header) => `#include <${header}>`)].join('\n');
  const theirs = new Set(compile(target, source, '-E', '-dM').stdout.match(/(?<=^#define )\w+/gm));
  const macros = predefinedMacros(TARGETS[target], false);
  const claims = [...macros]
    .filter(
      ([name, { parameters }]) =>
        theirs.has(name) && !parameters && !/^__GNUC|^__NEWLIB|^_M_IX86|BITFIELD$/.test(name),
    )
    .map(([name, { body }]) => [name, spell(macros.expand(body))])
    .filter(([, value]) => /^[\d(]/.test(value))
    .map(([name, value]) => `${name} == ${value}`);
  expect(claims.length).toBeGreaterThan(80);

  const code = compile(target, source, '-E', '-P').stdout;
  const names = new Set(
    standardHeader(TARGETS[target]).match(/struct \w+(?= \{)|\w+(?=[,;](?![^{]*\}))/g),
  );
  for (const name of names) {
    const isTheirs = new RegExp(
      name.includes(' ') ? `${name}\\s*\\{` : `typedef[^;(]*\\b${name}[,;]|\\} *${name}[,;]`,
    ).test(code);
    const [{ fields: [{ type }], warnings } = { fields: [{}] }] = isTheirs
      ? read(`struct s { ${name} x; };`, target).records
      : [];
    if (type && warnings.size === 0)
      claims.push(`sizeof(${name}) == ${type.size} && _Alignof(${name}) == ${type.align}`);
  }
  expect(deniedClaims(target, source, claims)).toEqual([]);
});

test("glibc's struct ip, pasted without its includes, has 20 bytes and no warning", () => {
  const { records } = read(readFileSync('/usr/include/netinet/ip.h', 'utf8'), 'unix64');
  const ip = records.find(({ name }) => name === 'struct ip');
  expect([ip.size, ip.fields[0].name, ip.warnings.size]).toEqual([20, 'ip_hl', 0]);
});
