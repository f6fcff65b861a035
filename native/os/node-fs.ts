import type * as NodeFs from 'node:fs';

/** `node:fs` without Electron's patches, which take any path with `.asar` in it for an archive. */
export const fs = ((process.versions.electron && process.getBuiltinModule('original-fs')) ||
  process.getBuiltinModule('node:fs')) as typeof NodeFs;
