import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../../configs/load.ts';
import { GiB, MiB } from '../../../configs/quantities.ts';
import { poolFolder } from '../../../machines/huge-pages/pools.ts';
import { HugePages } from '../../../machines/huge-pages/reserve.ts';
import { LocalMachine } from '../../../machines/local.ts';
import { qemuCommandLine } from '../../../machines/qemu/command-line.ts';
import { Session } from '../../../machines/session/session.ts';
import { hugePageChecks } from '../../../scripts/doctor/huge-pages.ts';
import { readHugePages } from '../../../scripts/tuning/huge-pages.ts';
import { scratchDirectory } from '../../cli.ts';
import { experimentFiles, ownState } from '../../runs.ts';

/** Synthetic: this machine, with a host of two nodes and 256 CPUs in place of its /sys. test/lab has a real one. */
class SyntheticHost extends LocalMachine {
  root = scratchDirectory();
  /** The most pages that the kernel finds for a pool. */
  most = Infinity;

  constructor(pages = 0, free = pages) {
    super();
    this.put('/sys/devices/system/cpu/online', '0-255');
    for (const node of [0, 1]) {
      this.put(`/sys/devices/system/node/node${node}/cpulist`, node ? '128-255' : '0-127');
      const memory = `Node ${node} MemTotal: ${512 * MiB} kB\nNode ${node} MemFree: ${200 * MiB} kB`;
      this.put(`/sys/devices/system/node/node${node}/meminfo`, memory);
      for (const size of [2 * MiB, GiB]) {
        this.put(`${poolFolder({ size, node })}/nr_hugepages`, pages);
        this.put(`${poolFolder({ size, node })}/free_hugepages`, free);
      }
    }
  }

  put(path, value) {
    mkdirSync(dirname(this.root + path), { recursive: true });
    writeFileSync(this.root + path, `${value}\n`);
  }

  pool = (node) => Number(readFileSync(`${this.root}${poolFolder({ size: 2 * MiB, node })}/nr_hugepages`));

  async run(argv, options = {}) {
    if (argv.join().includes('_allowed_list /proc/self')) return { status: 0, stdout: '', stderr: '' };
    const moved = (text) => text.replaceAll(/(?<!\w)\/(sys|proc\/sys)\//g, `${this.root}$&`);
    const output = await super.run(argv.map(moved), {
      ...options,
      input: options.input && moved(options.input),
    });
    const stdout = output.stdout
      .replaceAll(this.root, '')
      .replaceAll(/(?<=nr_hugepages\0)\d+/g, (pages) => Math.min(pages, this.most));
    return { ...output, stdout };
  }
}

const experimentWith = (config) =>
  loadConfig(
    experimentFiles({ guests: { a: { kind: 'legacy' } }, workloads: { w: { tool: 'memory' } }, ...config })
      .file,
  );
const guestWith = async (vm, kind = 'legacy') =>
  (await experimentWith({ vm, guests: { a: { kind } } })).setups[0].guests[0];

describe('reserving', () => {
  const claim = (node, pages) => ({ size: 2 * MiB, node, pages });
  async function open(host) {
    ownState();
    const session = await Session.open(host, { purpose: 'a test' });
    return { session, pages: new HugePages(session) };
  }

  test('guests that start at once take what is free first, and give back in any order', async () => {
    const host = new SyntheticHost(50, 30);
    const { session, pages } = await open(host);
    const [a, b, c] = await Promise.all(
      [[claim(0, 20)], [claim(0, 100), claim(1, 7)], [claim(0, 40)]].map((each) => pages.reserve(each)),
    );
    expect([host.pool(0), host.pool(1)]).toEqual([180, 50]);
    await b.undo();
    await b.undo();
    expect(host.pool(0)).toBe(80);
    await Promise.all([a.undo(), c.undo()]);
    expect(host.pool(0)).toBe(50);
    expect(await session.undoAll({ lasting: true })).toEqual([]);
    await session.close();
  });

  test('the next session gives back what a killed one held', async () => {
    const host = new SyntheticHost(5);
    const { session, pages } = await open(host);
    await Promise.all([pages.reserve([claim(1, 100)]), pages.reserve([claim(1, 100)])]);
    await session.release();
    expect(host.pool(1)).toBe(200);
    await (await Session.open(host, { purpose: 'restoring' })).close();
    expect(host.pool(1)).toBe(5);
  });

  test('a guest that gets too few keeps none', async () => {
    const host = Object.assign(new SyntheticHost(), { most: 60 });
    const { session, pages } = await open(host);
    await expect(pages.reserve([claim(0, 50), claim(1, 100)])).rejects.toThrow(
      /40 short of 100 pages of 2 MiB on node 1/,
    );
    expect([host.pool(0), host.pool(1)]).toEqual([0, 0]);
    await session.close();
  });
});

describe('whether they fit', () => {
  const checks = async (host, vm, guests = { a: { kind: 'legacy' } }) => {
    const { setups } = await experimentWith({ vm: { hugePages: '1GiB', memory: '128GiB', ...vm }, guests });
    return (await hugePageChecks(host, setups, '/tmp')).map(({ status, detail }) => `${status}: ${detail}`);
  };

  test.each([
    [0, {}, /^ok: .*128 pages of 1 GiB on node 1. 0 are free/],
    [0, { count: 2 }, /^ok/],
    [0, { count: 3 }, /^failure: .*256 pages of 1 GiB on node 1, and there is room for 199/],
    [256, { count: 3 }, /^ok: .*and 256 are free/],
    [0, { memory: '1GiB', numaNode: [0, 1] }, /^failure: .*fewer pages than nodes/],
  ])('with %i set aside, %j', async (pages, vm, expected) => {
    expect(await checks(new SyntheticHost(pages), vm)).toEqual([expect.stringMatching(expected)]);
  });

  test('a size that the host lacks is refused, and nothing is said without the key', async () => {
    const host = new SyntheticHost();
    rmSync(host.root + poolFolder({ size: GiB, node: 1 }), { recursive: true });
    expect(await checks(host, {})).toEqual([expect.stringMatching(/^failure: .*none of that size/)]);
    expect(await checks(host, { hugePages: false })).toEqual([]);
  });

  test('private memory is said to go without', async () => {
    const said = await checks(
      new SyntheticHost(),
      {},
      { a: { kind: 'sev' }, td: { kind: 'tdx' }, snp: { kind: 'sev-snp' } },
    );
    expect(said).toEqual([
      expect.stringMatching(/^ok/),
      expect.stringMatching(/^warning: .*nothing for td and snp: private/),
    ]);
  });

  test.each([
    [{ hugePages: '4MiB' }, /expected 2MiB, 1GiB or false/],
    [{ hugePages: true }, /expected 2MiB, 1GiB or false/],
    [{ hugePages: '1GiB', memory: '1536MiB' }, /vm.memory: expected a multiple of 1GiB/],
  ])('%j is a mistake', (vm, message) => expect(guestWith(vm)).rejects.toThrow(message));
});

test('each node gets whole pages, and private memory none', async () => {
  const vm = { hugePages: '1GiB', memory: '5GiB' };
  const platform = { qemu: 'qemu', accelerator: 'kvm', nodes: [0, 1], vcpuNodes: [0, 1] };
  const line = async (kind) =>
    qemuCommandLine(await guestWith(vm, kind), platform, { backends: [] }).join(' ');
  expect(await line('legacy')).toMatch(
    /memfd,id=ram1,size=2048M,hugetlb=on,hugetlbsize=1024M,prealloc=on,host-nodes=0.*id=ram2,size=3072M/,
  );
  expect(await line('tdx')).not.toMatch(/huge|prealloc/);
});

test.each([
  ['N1=128', 'held', '128 pages of 2 MiB on node 1'],
  ['N0=28 N1=100', 'drifted', '28 pages of 2 MiB on node 0 and 100 pages of 2 MiB on node 1'],
])('a synthetic mapping with %s reads as %s', async (nodes, state, actual) => {
  const maps = `7f00 bind:1 file=/memfd:x\\040(deleted) huge dirty=128 ${nodes} kernelpagesize_kB=2048\n7f80 bind:1 anon=9 N1=9 kernelpagesize_kB=4`;
  const host = { readFiles: async () => new Map([['numa_maps', maps]]) };
  const guest = await guestWith({ hugePages: '2MiB', memory: '256MiB' });
  expect(await readHugePages(host, 2, guest, [1])).toMatchObject([{ state, actual }]);
});
