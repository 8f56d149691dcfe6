import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cacheDirectory } from '../../base/cache.ts';
import { builtinImage, ensureBuiltinImage } from '../../machines/image/image.ts';
import { imageFolder } from '../../machines/image/recipe.ts';
import { proveKind } from '../../machines/proof.ts';
import { launchGuest } from '../../machines/qemu/launch.ts';
import { boot } from '../../scripts/workloads/boot.ts';
import { cvmbench } from '../cli.ts';
import { ownerFiles, standInLaunch } from '../machines/sev/synthetic-launch.ts';

test('an attested guest boots, and the boot workload times each step of its launch', async () => {
  const owner = ownerFiles();
  const { signal } = new AbortController();
  const image = builtinImage(imageFolder(cacheDirectory()));
  const { session, launch } = await standInLaunch(owner, { kind: 'sev-es' }, image);
  await ensureBuiltinImage(session.machine, { signal, say: () => {} });
  const guest = await launchGuest(session, launch, signal);
  expect(owner.events()).toMatchObject([{ diskSecret: owner.secret }, { state: 'running' }]);
  // The stand-in encrypts nothing, so no run could pass its figures off as SEV's.
  await expect(proveKind(guest, 'sev-es')).rejects.toThrow(/should be sev-es/);

  let log = '';
  const save = async (_, text) => owner.write('boot.jsonl', (log = text));
  await boot.run({ guest, config: launch.config, onHost: { session }, save, together: async () => true });
  const { measurements } = (await cvmbench('parse', join(owner.directory, 'boot.jsonl'), '--json')).json();
  const steps = measurements.filter(({ metric }) => metric === 'boot_step');
  expect(steps.map(({ labels }) => labels.to).join(' ')).toBe(
    'qemu measured validated injected continued kernel init ssh',
  );
  const total = measurements.find(({ metric }) => metric === 'boot_time').value;
  expect(steps.reduce((sum, { value }) => sum + value, 0) / total).toBeCloseTo(1, 6);
  expect(owner.leaksIn([log, guest.serialLog(), ...guest.argv].join('\n'))).toEqual([]);
});
