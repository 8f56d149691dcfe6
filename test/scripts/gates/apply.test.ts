import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeNights } from '../../analysis/trends/synthetic-nights.ts';
import { cvmbench, scratchDirectory } from '../../cli.ts';

/** A run in which tdx loses a third. */
function results(night = {}) {
  const folder = writeNights(scratchDirectory(), 1, () => ({ levels: { legacy: 9e9, tdx: 6e9 }, ...night }));
  return join(folder, 'lab7-nightly-2026-01-01-2');
}

test('a budget on the command line sets the status, writes both files and leaves JSON clean', async () => {
  const [junit, markdown] = ['ci/gate.xml', 'gate.md'].map((name) => join(scratchDirectory(), name));
  const result = await cvmbench(
    'compare',
    results(),
    '--json',
    '--budget',
    'tdx:send=10%',
    '--junit',
    junit,
    '--markdown',
    markdown,
  );
  expect(result.status).toBe(1);
  expect(result.json().comparisons.length).toBeGreaterThan(0);
  expect(result.stderr).toMatch(/FAILED {2}tdx send received_throughput/);
  expect(readFileSync(junit, 'utf8')).toContain('failures="1"');
  expect(readFileSync(markdown, 'utf8')).toContain('Budget gate failed');
});

test("the budgets of a run's config hold, until the command line replaces them", async () => {
  const run = results({ config: { budgets: [{ guest: 'tdx', workload: 'send', maxLoss: '10%' }] } });
  expect((await cvmbench('compare', run)).status).toBe(1);
  expect((await cvmbench('compare', run, '--budget', 'tdx:send=40%')).status).toBe(0);
});

test('an unfinished run gives 3 within any budget', async () => {
  expect((await cvmbench('compare', results({ status: 'running' }), '--budget', '90%')).status).toBe(3);
});

test.for([['compare'], ['report', '--out', 'report'], ['trend'], ['resume'], ['run']])(
  "%s with nothing to judge replaces last night's pass with the reason",
  async (words) => {
    const [junit, absent] = ['gate.xml', 'absent'].map((name) => join(scratchDirectory(), name));
    await cvmbench('compare', results(), '--budget', '90%', '--junit', junit);
    expect(readFileSync(junit, 'utf8')).toContain('errors="0"');
    expect((await cvmbench(...words, absent, '--junit', junit)).status).toBe(2);
    expect(readFileSync(junit, 'utf8')).toMatch(/<error type="incomplete" message="[^"]*absent/);
  },
);

test('a file that cannot be written is named', async () => {
  const file = join(scratchDirectory(), 'file');
  writeFileSync(file, '');
  const { status, stderr } = await cvmbench('compare', results(), '--junit', join(file, 'gate.xml'));
  expect(status).toBe(2);
  expect(stderr).toContain(`${file} is not a directory`);
});
