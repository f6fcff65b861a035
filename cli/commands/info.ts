import type { Command } from 'commander';
import type { FormatOptions } from '../../core/formats/table.ts';
import { rangeEnd } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { inWords, listed, notesOf } from '../../core/remedy.ts';
import type { SourceDescription } from '../../core/sources/description.ts';
import type { DumpEstimate } from '../../core/sources/process.ts';
import { printable } from '../../core/text.ts';
import { formatRoundedSize, formatSize } from '../../core/units.ts';
import { estimateDump, openSource } from '../../engine/facade.ts';
import { interruptSignal } from '../interrupt.ts';
import { addFormatOption, addressOption, SOURCE_ARGUMENT } from '../options.ts';
import { ignoreClosedPipe, painter, printJson, printLines, table, tableOf } from '../output.ts';
import { asFlags } from '../remedies.ts';
import { numberWarnings } from '../warnings.ts';

export function addInfoCommand(program: Command): void {
  addFormatOption(program.command('info'))
    .description("show a source's format, sizes and map")
    .argument('<source>', SOURCE_ARGUMENT)
    .option('--size <n>', 'the size of a lib: buffer whose function gives none', addressOption)
    .option('--json', 'print one JSON document')
    .action(async (spec: string, flags: FormatOptions & { size?: bigint; json?: boolean }) => {
      const source = await openSource(spec, { ...flags, signal: interruptSignal() });
      const description = source.describe();
      const estimate = description.format === 'process' ? estimateDump(source) : undefined;
      const dump = await Promise.resolve(estimate).finally(() => source.close());
      const printed = flags.json
        ? printJson({ ...jsonOf(description), dump })
        : printLines(linesOf(description, dump));
      await printed.catch(ignoreClosedPipe);
    });
}

function jsonOf(source: SourceDescription): object {
  const { name, format, size, arch, faultAddress, startAddress, modules, threads } = source;
  function* regions(): Generator<object> {
    for (const region of source.regions) {
      const { address, readable, permissions } = region;
      yield { address, size: region.size, readable, permissions, name: region.name };
    }
  }
  return {
    name,
    format,
    layout: source.hexText?.summary,
    size,
    arch,
    faultAddress,
    startAddress,
    regions: regions(),
    modules,
    threads,
    ...listed('warnings', [...numberWarnings, ...notesOf(source)], asFlags),
  };
}

function* linesOf(source: SourceDescription, dump: DumpEstimate | undefined): Generator<string> {
  const paint = painter('stdout');
  const { arch, faultAddress, startAddress, threads } = source;
  const facts = [
    ['Source', printable(source.spec ?? source.name)],
    ['Format', source.format],
    ['Layout', source.hexText?.summary ?? ''],
    ['Size', formatSize(source.size)],
    ['Whole dump', dump ? `about ${formatRoundedSize(dump.bytes)}` : ''],
    ['Architecture', arch ?? ''],
    ['Fault address', faultAddress === undefined ? '' : formatAddress(faultAddress)],
    ['Start address', startAddress === undefined ? '' : formatAddress(startAddress)],
    ['Threads', threads.map((thread) => thread.id).join(', ')],
  ].filter(([, value]) => value !== '');
  const regionRow = (region: Region): string[] => [
    formatAddress(region.address),
    formatAddress(rangeEnd(region)),
    formatRoundedSize(region.size),
    region.permissions ?? '',
    `${region.readable ? '' : '(unreadable) '}${printable(region.name ?? '')}`,
  ];
  const modules = source.modules.map((module) => [
    formatAddress(module.base),
    formatRoundedSize(module.size),
    printable(module.path ?? module.name),
  ]);
  function* section(title: string, lines: Iterable<string>): Generator<string> {
    const heading = ['', paint('bold', title)];
    for (const line of lines) yield* [...heading.splice(0), `  ${line}`];
  }
  yield* table(facts);
  yield* section('Regions', tableOf(source.regions, regionRow, [0, 1, 2]));
  yield* section('Modules', table(modules, [0, 1]));
  yield* section(
    'Warnings',
    notesOf(source).map((warning) => paint('yellow', printable(inWords(warning, asFlags)))),
  );
}
