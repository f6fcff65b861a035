import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, openSync, readSync } from 'node:fs';
import { AppDriver, launchApp } from 'memspan/playwright';
import { GiB, median, MiB } from './harness.js';

const NEEDLE = 'calibration table';
const HEX = Buffer.from(NEEDLE).toString('hex');
const WILDCARDS = `${HEX.slice(0, 4)}??${HEX.slice(6, 12)}????${HEX.slice(16)}`;
const SIDE = 4096;
const SCROLL_FRAMES = 600;

/** Noise, and real programs over and over, whose code, tables, text and zeros are like a dump's. */
function makeInputs({ sh, path, randomFile }) {
  randomFile('noise', GiB);
  sh(`head -c ${GiB} <(while cat ${process.execPath} /usr/bin/gdb; do :; done) > programs`);
  for (const name of ['noise', 'programs']) appendFileSync(path(name), NEEDLE);
  sh('sync');
}

async function commands({ race, ratio }, name) {
  const found = `| grep -q '^0x${GiB.toString(16)} '`;
  const search = await race({
    literal: `memspan search ${name} --text '${NEEDLE}' ${found}`,
    wildcards: `memspan search ${name} --hex '${WILDCARDS}' ${found}`,
    rg: `rg -a -F -b -o '${NEEDLE}' ${name} | grep -q '^${GiB}:'`,
  });
  ratio(`search 1 GiB of ${name}, against rg -a`, search.literal, search.rg, 1);
  ratio(`the same with wildcards, against rg -a without`, search.wildcards, search.rg, 2);

  const strings = await race(
    { ours: `memspan strings ${name} > /dev/null`, gnu: `strings -a ${name} > /dev/null` },
    { rounds: 2 },
  );
  ratio(`strings of 1 GiB of ${name}, against GNU's`, strings.ours, strings.gnu, 0.7);
}

/** Memory must not grow with the output. */
function longOutputs({ figure, peakMemory }) {
  for (const flag of ['', ' --json']) {
    const peakFor = (size) =>
      peakMemory(`memspan search noise --size ${size} --regex . --limit 1G${flag} > /dev/null`);
    const [few, many] = [peakFor('2M'), peakFor('32M')];
    figure(`peak memory of search${flag}, 32 Mi matches against 2 Mi`, many / few, {
      unit: '×',
      atMost: 2,
      detail: `${many.toFixed(0)} MiB against ${few.toFixed(0)} MiB`,
    });
  }
  const dense = 'memspan search pattern:zero:16M --hex 00 --limit 10000000 --json > /dev/null';
  figure('peak memory of 10 million matches as JSON', peakMemory(dense), {
    unit: 'MiB',
    atMost: 200,
  });
}

/** Waits for the map too, which is refined in the first moments. */
async function openAndSettle(driver, path) {
  await driver.open(path);
  await driver.window.locator('.map-strip [aria-busy=false]').waitFor();
}

/**
 * In the page: turns the wheel at every frame, and searches again whenever a search ends. Resolves
 * to the milliseconds between those frames in which a search was running.
 */
async function scrollWhileSearching(count) {
  const grid = document.querySelector('[role=grid]');
  const input = document.querySelector('[role=search] input');
  const isSearching = () => document.querySelector('[role=search] [role=progressbar]') !== null;
  const first = () => grid.querySelector('[data-address]').dataset.address;
  const start = first();
  const frames = [];
  for (let last = await new Promise(requestAnimationFrame); frames.length < count;) {
    const counts = isSearching();
    if (!counts) input.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter', bubbles: true }));
    grid.dispatchEvent(new WheelEvent('wheel', { deltaY: 120, bubbles: true, cancelable: true }));
    const now = await new Promise(requestAnimationFrame);
    if (counts) frames.push(now - last);
    last = now;
  }
  if (first() === start) throw new Error('The view did not scroll.');
  return frames;
}

async function scrolling({ figure, path }, driver) {
  const { window } = driver;
  await openAndSettle(driver, path('noise'));
  await window.keyboard.press('Control+F');
  await window.keyboard.type('not in this file');
  const frames = await window.evaluate(scrollWhileSearching, SCROLL_FRAMES);
  const share = (100 * frames.filter((time) => time < 17).length) / frames.length;
  figure('frames under 17 ms, scrolling during a search', share, {
    unit: '%',
    atLeast: 95,
    detail: `median ${median(frames).toFixed(1)} ms, longest ${Math.max(...frames).toFixed(0)} ms`,
  });
}

/** In the page: presses the key for Frame, and resolves to the seconds until it has been painted. */
async function showFrame(side) {
  const started = performance.now();
  dispatchEvent(new KeyboardEvent('keydown', { key: '2', ctrlKey: true }));
  const shown = '[role=application][aria-busy=false]';
  while (!document.querySelector(shown)) await new Promise(requestAnimationFrame);
  await new Promise(setTimeout);
  const seconds = (performance.now() - started) / 1000;
  const { ariaLabel } = document.querySelector(shown);
  if (!ariaLabel.includes(`${side} × ${side}`)) throw new Error(`Shown wrongly: ${ariaLabel}`);
  return seconds;
}

/** SHA-256 of a cached file, without a program's start-up. */
function secondsToHash(path) {
  const [hash, piece, file] = [createHash('sha256'), Buffer.alloc(MiB / 4), openSync(path)];
  const started = performance.now();
  for (let count; (count = readSync(file, piece)) > 0;) hash.update(piece.subarray(0, count));
  hash.digest();
  closeSync(file);
  return (performance.now() - started) / 1000;
}

/** Each round opens the file anew, and leaves the width and the levels to be found. */
async function frame({ sh, path, ratio }, driver) {
  sh(`memspan save pattern:frame:${SIDE}x${SIDE} -o frame.raw`);
  const [ours, hashing] = [[], []];
  for (let round = 0; round < 9; round++) {
    await openAndSettle(driver, path('frame.raw'));
    ours.push(await driver.window.evaluate(showFrame, SIDE));
    await driver.window.keyboard.press('Control+W');
    await driver.window.getByText('Recent files').waitFor();
    hashing.push(secondsToHash(path('frame.raw')));
  }
  const what = `a ${SIDE} × ${SIDE} 16-bit frame on screen, against hashing it`;
  ratio(what, median(ours), median(hashing), 5);
}

export default async function inspectBench(bench) {
  makeInputs(bench);
  for (const name of ['noise', 'programs']) await commands(bench, name);
  longOutputs(bench);
  const { app, window } = await launchApp({ virtualDisplay: true });
  const driver = new AppDriver(app, window);
  try {
    await frame(bench, driver);
    await scrolling(bench, driver);
  } finally {
    await driver.cancelJobs().finally(() => app.close());
  }
}
