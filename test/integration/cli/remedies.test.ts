import { expect, test } from 'vitest';
import { openSource, save } from '../../../engine/index.ts';
import { memspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { startAgent } from '../agent/support.ts';

const GAPPED = ':0410000001020304E2\n:0410080005060708CA\n:00000001FF\n';
const FILL = { advice: 'fill them ({fill})', options: { fill: null } };

test('each front end words the same remedy for its own users', async () => {
  const file = tempFolder().write('gaps.hex', GAPPED);
  const agent = await startAgent([file]);
  const remote = `${agent.ws}/gaps.hex?token=${agent.token}`;
  const output = agent.folder.path('out');
  const having = (words: string) => ({
    code: 'gaps',
    message: expect.stringContaining(words),
    remedies: expect.arrayContaining([FILL]),
  });
  for (const source of [file, remote]) {
    const { error } = memspan(['save', source, '-o', output, '--json']).json;
    expect(error).toMatchObject(having('fill them (--fill BYTE)'));
    await expect(save(source, output)).rejects.toMatchObject(having('fill them (`fill`)'));
  }
  const { json } = await agent.http('/api/sources/gaps.hex/bytes');
  expect(json.error).toMatchObject(having('(?at=, ?size=, ?region=), or fill them (?fill=0).'));

  agent.folder.write('old', 'old');
  const put = await agent.http('/api/files/old', { method: 'PUT', body: 'new' });
  expect(put.json.error.message).toMatch(/ Add \?force to the URL to replace it\.$/);
  expect(JSON.stringify(put.json)).not.toContain(agent.folder.root);
});

test('a note and a warning are worded too, also when they come from an agent', async () => {
  const folder = tempFolder();
  const files = [folder.write('gaps.hex', GAPPED), folder.write('noted', `A note.\n${GAPPED}`)];
  const agent = await startAgent(files);
  const remote = (id: string) => `${agent.ws}/${id}?token=${agent.token}`;
  for (const source of [files[0]!, remote('gaps.hex')]) {
    const saved = memspan([
      'save',
      source,
      '-o',
      folder.path('out'),
      '-f',
      '--fill',
      '0',
      '--json',
    ]);
    expect(saved.json.notes[0]).toMatch(/For its own bytes, use --as raw\.$/);
    expect(saved.json.remedies).toMatchObject([{ options: { as: 'raw' } }]);
    const { notes } = await save(source, folder.path('out'), { force: true, fill: 0 });
    expect(notes[0]).toMatch(/For its own bytes, use `as: "raw"`\.$/);
  }
  for (const spec of [files[1]!, remote('noted')]) {
    expect(memspan(['info', spec, '--json']).json.warnings[0]).toMatch(/use --as ihex\.$/);
    const source = await openSource(spec);
    expect(source.describe().warnings[0]).toMatch(/use `as: "ihex"`\.$/);
    await source.close();
  }
});
