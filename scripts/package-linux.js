import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, run, say } from './run.js';

/** Debian 13 and Ubuntu 24.04 added `t64` to the names of two of these libraries. */
const DEPENDS = [
  'libgtk-3-0 | libgtk-3-0t64',
  'libasound2 | libasound2t64',
  'libnss3',
  'libgbm1',
  'libxss1',
];

/**
 * @typedef {object} Packing
 * @property {string} output Holds the packager's unpacked app.
 * @property {string} work A folder for temporary files.
 * @property {{ version: string, description: string, author: string }} manifest
 * @property {{ mimeType: string, name: string, ext: string[] }[]} fileTypes
 * @property {string} electron The version that was packed.
 */

/**
 * Adds the command line and the desktop files to the unpacked app, and makes an archive and a .deb.
 * @param {Packing} packing
 * @returns {string[]} What was made.
 */
export function packageForLinux(packing) {
  const { output, manifest } = packing;
  const folder = process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`;
  const app = join(output, folder);
  const files = {
    'bin/memspan': readFileSync(join(ROOT, 'packaging/linux/memspan.sh')),
    'share/applications/memspan.desktop': desktopEntry(packing),
    'share/mime/packages/memspan.xml': mimeTypes(packing),
    'share/icons/hicolor/512x512/apps/memspan.png': readFileSync(join(ROOT, 'packaging/icon.png')),
    'share/icons/hicolor/scalable/apps/memspan.svg': readFileSync(join(ROOT, 'packaging/icon.svg')),
  };
  for (const [path, content] of Object.entries(files)) write(join(app, path), content);
  chmodSync(join(app, 'bin/memspan'), 0o755);
  run('chmod', ['-R', 'u=rwX,go=rX', app]);

  const name = `memspan-${manifest.version}-linux-${process.arch}`;
  const archive = join(output, `${name}.tar.gz`);
  const renamed = `--transform=s/^${folder}/${name}/`;
  run('tar', ['-C', output, '--owner=0', '--group=0', renamed, '-czf', archive, folder]);
  if (!spawnSync('dpkg-deb', ['--version']).error) return [app, archive, makeDeb(app, packing)];
  say('no .deb was made, because dpkg-deb is not installed.');
  return [app, archive];
}

/**
 * @param {string} app
 * @param {Packing} packing
 */
function makeDeb(app, { output, work, manifest, electron }) {
  const tree = join(work, 'deb');
  cpSync(app, join(tree, 'opt/memspan'), { recursive: true });
  mkdirSync(join(tree, 'usr/bin'), { recursive: true });
  run('mv', [join(tree, 'opt/memspan/share'), join(tree, 'usr/share')]);
  cpSync(join(ROOT, 'LICENSE'), join(tree, 'usr/share/doc/memspan/copyright'));
  symlinkSync('/opt/memspan/bin/memspan', join(tree, 'usr/bin/memspan'));

  const architecture = execFileSync('dpkg', ['--print-architecture']).toString().trim();
  const control = {
    Package: 'memspan',
    Version: manifest.version,
    Architecture: architecture,
    Maintainer: `${manifest.author} <maintainers@memspan.invalid>`,
    'Installed-Size': Number.parseInt(execFileSync('du', ['-sk', tree]).toString(), 10),
    Depends: DEPENDS.join(', '),
    Section: 'devel',
    Priority: 'optional',
    Description: `${manifest.description}\n The desktop app and its command line, on Electron ${electron}.`,
  };
  write(join(tree, 'DEBIAN/control'), lines(control, ': '));
  run('chmod', ['-R', 'u=rwX,go=rX', tree]);
  // Chromium's sandbox needs this where users may not make namespaces.
  chmodSync(join(tree, 'opt/memspan/chrome-sandbox'), 0o4755);

  const deb = join(output, `memspan_${manifest.version}_${architecture}.deb`);
  run('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', tree, deb]);
  return deb;
}

/** @param {Packing} packing */
function desktopEntry({ manifest, fileTypes }) {
  const entry = {
    Type: 'Application',
    Name: 'memspan',
    Comment: manifest.description,
    Exec: 'memspan %F',
    Icon: 'memspan',
    Terminal: false,
    Categories: 'Development;Debugger;',
    Keywords: 'hex;memory;dump;binary;',
    StartupWMClass: 'memspan',
    MimeType: fileTypes.map(({ mimeType }) => `${mimeType};`).join(''),
  };
  return `[Desktop Entry]\n${lines(entry, '=')}`;
}

/** @param {Packing} packing */
function mimeTypes({ fileTypes }) {
  // octet-stream is already the default type, and a glob would take `.bin` from other programs.
  const own = fileTypes.filter(({ mimeType }) => mimeType !== 'application/octet-stream');
  const types = own.flatMap(({ mimeType, name, ext }) => [
    `  <mime-type type="${mimeType}">`,
    `    <comment>${name}</comment>`,
    ...ext.map((extension) => `    <glob pattern="*.${extension}"/>`),
    '  </mime-type>',
  ]);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">',
    ...types,
    '</mime-info>\n',
  ].join('\n');
}

/**
 * @param {Record<string, unknown>} fields
 * @param {string} separator
 */
function lines(fields, separator) {
  return Object.entries(fields)
    .map(([key, value]) => `${key}${separator}${value}\n`)
    .join('');
}

/**
 * @param {string} path
 * @param {string | Buffer} content
 */
function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}
