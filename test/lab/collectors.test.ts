// The host's collectors against real KVM. The guest is a few instructions, so that its exits are known in advance.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { NothingToCollect } from '../../collectors/collector.ts';
import { exits } from '../../collectors/exits/index.ts';
import { pages } from '../../collectors/pages.ts';
import { perf } from '../../collectors/perf.ts';
import { threads } from '../../collectors/threads.ts';
import { turbostat } from '../../collectors/turbostat.ts';
import { openHost } from '../../machines/open-host.ts';
import { Qmp } from '../../machines/qemu/qmp.ts';
import { Session } from '../../machines/session/session.ts';
import { cvmbench } from '../cli.ts';
import { collect } from '../collectors/collect.ts';
import { realKvmStat } from './kvm-stat.ts';
import { labHost } from './lab-host.ts';

/** At the reset vector, for ever: cli; xor ax, ax; cpuid; out 0x80, al; out 0x80, al */
const firmware = Buffer.alloc(65_536);
Buffer.from('fa31c00fa2e680e680ebf5', 'hex').copy(firmware, 0xfff0);

const qemuLine = `qemu-system-x86_64 -accel kvm -cpu host -smp 2 -m 128 -nodefaults -display none -bios bios
  -object iothread,id=io0 -netdev tap,id=n,script=no,downscript=no,vhost=on -qmp unix:qmp,server=on,wait=off`;

describe.each(['bookworm', 'trixie'])('on %s', (suite) => {
  let lab, session, qemu;
  /** For what does not depend on the versions of the kernel, QEMU and perf. */
  const once = suite === 'bookworm' ? test : () => {};
  const watch = () => sleep(3000);

  beforeAll(async () => {
    lab = await labHost(suite);
    session = await Session.open(lab.machine, { purpose: 'the test of the collectors' });
    const { path } = await session.makeDirectory();
    await lab.machine.writeFile(`${path}/bios`, firmware);
    const { pid } = await session.start(qemuLine.split(/\s+/), { directory: path });
    await lab.sh('until [ -S "$1" ]; do kill -0 $2 || exit; sleep 0.2; done', `${path}/qmp`, pid);
    qemu = { pid, monitor: await Qmp.open(await lab.machine.connect(`${path}/qmp`)) };
  });
  afterAll(async () => {
    qemu?.monitor.close();
    await session?.close();
    await lab?.machine.close();
  });

  async function installKvmStat() {
    await lab.machine.upload(await realKvmStat(), '/usr/local/bin/kvm_stat', '755');
    onTestFinished(() => lab.sh('rm /usr/local/bin/kvm_stat'));
  }

  /** The test's own reading of KVM's total, from debugfs. */
  async function reading() {
    const text = await lab.sh('cat /proc/uptime /sys/kernel/debug/kvm/$1-*/exits', qemu.pid);
    const [time, , count] = text.split(/\s+/).map(Number);
    return { time, count };
  }

  /** However busy the machine is, the rate lies between what readings inside and outside the window allow. */
  async function countExits(from, settings = {}, meanwhile = () => {}) {
    const outer = [await reading()];
    const inner = [];
    const result = await collect(exits, from, { qemu, ...settings }, async (window) => {
      inner.push(await reading());
      await meanwhile(window);
      await watch();
      inner.push(await reading());
    });
    outer.push(await reading());
    const span = ([first, last], key) => last[key] - first[key];
    expect(result).toMatchObject({ errors: [], stillRunning: [] });
    // The rows of kvm_stat need cover only half of the window.
    const slack = result.files['kvm_stat.csv'] ? 2 : 1;
    const rate = result.values['exit_rate all'];
    expect(rate).toBeGreaterThan(span(inner, 'count') / span(outer, 'time') / slack);
    expect(rate).toBeLessThan((span(outer, 'count') / span(inner, 'time')) * slack);
    return result;
  }

  function expectKnownReasons({ values }) {
    expect(values['exit_rate CPUID']).toBeGreaterThan(0);
    expect(values['exit_rate IOIO'] / values['exit_rate CPUID']).toBeCloseTo(2, 1);
    expect(values['exit_rate HLT']).toBe(0);
    expect(values['exit_rate other']).toBeLessThan(values['exit_rate all'] / 20);
  }

  /** Stands in for a QEMU before 7.1. */
  const withoutStatistics = () => ({
    pid: qemu.pid,
    monitor: {
      execute: (command, ...rest) =>
        qemu.monitor.execute(command === 'query-stats' ? 'query-nothing' : command, ...rest),
    },
  });

  once('kvm_stat gives exits by reason, and keeps its own log', async () => {
    await installKvmStat();
    const result = await countExits(session);
    expect(result.warnings).toEqual([]);
    expect(Object.keys(result.files)).toEqual(['exits-kvm_stat.txt', 'kvm_stat.csv']);
    expect(result.files['kvm_stat.csv']).toMatch(/^timestamp,kvm_exit,kvm_exit\(AVIC/);
    expectKnownReasons(result);
  });

  test('without kvm_stat, perf counts the same tracepoint, and the trial says so', async () => {
    const result = await countExits(session);
    expect(Object.keys(result.files), JSON.stringify(result.warnings)).toEqual(['exits-perf.txt']);
    expect(result.warnings).toMatchObject([
      { message: expect.stringMatching(/perf.*kvm_stat is not installed/) },
    ]);
    expectKnownReasons(result);
  });

  once('a kvm_stat that dies in mid-trial loses only the detail', async () => {
    await installKvmStat();
    const result = await countExits(session, {}, ({ started }) => started.at(-1).process.stop('KILL'));
    expect(Object.keys(result.files)).toEqual(['exits-qmp.txt']);
    expect(result.warnings).toMatchObject([
      { message: expect.stringMatching(/kvm_stat died during the trial/) },
    ]);
  });

  once("without root, QEMU's statistics count them", async () => {
    const host = await openHost(lab.userUrl);
    const user = await Session.open(host, { purpose: 'a test', stateDirectory: '/home/user/collectors' });
    onTestFinished(async () => {
      await user.close().finally(() => host.close());
      await lab.sh('rm -r /home/user/collectors');
    });
    const { files, values, warnings } = await countExits(user);
    expect(Object.keys(files)).toEqual(['exits-qmp.txt']);
    expect(warnings).toMatchObject([{ code: 'exit-source', message: expect.stringMatching(/need root/) }]);
    expect(values['exit_rate IO_INSTRUCTION'] / values['exit_rate all']).toBeGreaterThan(0.4);
    expect(values['exit_rate IO_INSTRUCTION'] / values['exit_rate all']).toBeLessThan(0.68);
  });

  test('page sizes are the same through QMP and through debugfs', async () => {
    const small = Number(await lab.sh('cat /sys/kernel/debug/kvm/$1-*/pages_4k', qemu.pid));
    const [asked, read] = [
      await collect(pages, session, { qemu }),
      await collect(pages, session, { qemu: withoutStatistics() }),
    ];
    expect(small).toBeGreaterThan(0);
    expect(asked.values).toEqual({
      'kvm_mapped_memory 4k': small * 4096,
      'kvm_mapped_memory 2m': 0,
      'kvm_mapped_memory 1g': 0,
    });
    expect(asked.files['pages.txt']).toContain('query-stats:');
    expect(read.files['pages.txt']).toContain('/sys/kernel/debug/kvm/');
    expect(read.values).toEqual(asked.values);
  });

  test('CPU time falls on the one vCPU that runs, and every class of thread is found', async () => {
    const { values, errors } = await collect(threads, session, { qemu }, watch);
    expect(errors).toEqual([]);
    expect(values).toMatchObject({ 'thread_cpu iothread': 0, 'thread_cpu vhost': 0 });
    expect(values['thread_cpu vcpu']).toBeGreaterThan(5 * values['thread_cpu emulator']);
    expect(values['busiest_thread_cpu vcpu']).toBe(values['thread_cpu vcpu']);
  });

  test('without a PMU, perf finds the hotspots with the software clock, and leaves the host as it was', async () => {
    const state = () => lab.sh('grep "" /proc/sys/kernel/perf_event_*; ls -A /root');
    const before = await state();
    const { values, errors, started } = await collect(perf, session, {}, watch);
    expect(errors).toEqual([]);
    expect(started[0].argv).toContain('cpu-clock');
    expect(Object.keys(values).join()).toMatch(/hotspot [^,]*(svm_|kvm_|vcpu_)/);
    expect(await state()).toBe(before);
  });

  once('turbostat has nothing to read on a CPU without frequency counters', async () => {
    await expect(collect(turbostat, session, {})).rejects.toThrow(NothingToCollect);
  });

  once('doctor sees KVM, the emulation, the far disk and the other guest', async () => {
    const { checks } = (await cvmbench('doctor', '--host', lab.url, '--json')).json();
    const byName = Object.fromEntries(
      checks.map(({ name, status, detail }) => [name, `${status}: ${detail}`]),
    );
    expect(byName).toMatchObject({
      KVM: expect.stringMatching(/^warning: .*itself emulated/),
      'SEV-SNP': expect.stringMatching(/^warning: This kernel's KVM has no SEV-SNP/),
      vhost: expect.stringMatching(/^ok/),
      'exit reasons': 'ok: From perf.',
      'device locality': 'ok: Disk vda is on node 1.',
      'other load': expect.stringContaining(`QEMU pid ${qemu.pid}`),
    });
  });
});
