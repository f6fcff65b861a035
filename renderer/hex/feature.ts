import { settingCommands } from '../app/commands.ts';
import type { Feature } from '../app/features.ts';
import { HexView } from './hex-view.tsx';

export default {
  modes: [{ id: 'hex', label: 'Hex', order: 0, Component: HexView }],
  commands: [
    ...settingCommands(
      'bytesPerRow',
      'Bytes per row',
      400,
      [8, 16, 24, 32, 48, 64].map((count) => [count, String(count)]),
    ),
    ...settingCommands('groupSize', 'Grouping', 410, [
      [1, 'Single bytes'],
      [2, '2 bytes'],
      [4, '4 bytes'],
      [8, '8 bytes'],
    ]),
  ],
} satisfies Feature;
