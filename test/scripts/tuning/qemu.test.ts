import { expect, test } from 'vitest';
import { assignThreads } from '../../../scripts/tuning/qemu.ts';
import { virshPins } from '../../../scripts/tuning/virsh-pins.ts';

// Synthetic: a domain whose owner has pinned the emulator to CPU 1 and the IOthread to CPU 4.
const thread = (id, role, name, cpuset, cpus) => ({
  ...{ role, name, cpus, index: 0, folder: `/proc/10/task/${id}`, task: { id, startTime: '5' } },
  cgroup: `0::/machine/qemu-1-td.libvirt-qemu/${cpuset}`,
});
const threads = [
  thread(10, 'emulator', 'qemu-system-x86', 'emulator', [1]),
  thread(11, 'emulator', 'worker', 'emulator', [1]),
  thread(12, 'emulator', 'worker', 'iothread1', [4]),
  thread(13, 'iothread', 'iothread1', 'iothread1', [4]),
];
const placement = { cpus: { emulator: [11], vcpus: [], iothreads: [7], vhost: [] } };

test("under libvirt an IOthread's worker stays with it, and its CPU is not given back to the emulator", () => {
  const assigned = assignThreads(threads, placement);
  expect(assigned.map(({ task, wanted }) => [task.id, wanted])).toEqual([
    [10, [11]],
    [11, [11]],
    [13, [7]],
  ]);
  const { undos } = virshPins({ domain: 'td', uri: 'qemu:///system' }, assigned);
  expect(undos.map(({ description }) => description)).toEqual([
    'run virsh emulatorpin td 1',
    'run virsh iothreadpin td --iothread=1 4',
  ]);
});
