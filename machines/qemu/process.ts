import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf, RunError } from '../../base/errors.ts';
import { recognise } from '../failures/index.ts';
import { followKernelLog } from '../host/kernel-log.ts';
import type { Process } from '../session/process.ts';
import type { Session } from '../session/session.ts';
import { describeFailure, logFiles, panic } from './failure.ts';
import type { Ending, QemuLogs } from './failure.ts';
import { Qmp } from './qmp.ts';

const keptCharacters = 2 ** 20;
/** The states in which QEMU holds a guest for good, without ending. */
const stuckStates = ['internal-error', 'io-error', 'guest-panicked', 'shutdown'];
/** Those who see a broken connection wait 1.5 s for its reason. */
const hostLogMilliseconds = 800;
/** On a busy host QEMU may be paused between making its socket and listening on it. */
const listenMilliseconds = 3000;

/** A running QEMU, watched through its serial line, stderr and events: a dead guest leaves its forwarded port open. */
export class QemuProcess {
  private readonly logs: QemuLogs = { guest: '', qemu: '', events: '', host: '' };
  private readonly hostLog: ReturnType<typeof followKernelLog>;
  private readonly lost = new AbortController();
  private losing?: Promise<void>;
  private stopping = false;
  private hasFirmware = false;
  private process?: Process;
  private qmp?: Qmp;

  constructor(
    private readonly session: Session,
    private readonly guestName: string,
  ) {
    this.hostLog = followKernelLog(session.machine);
  }

  /** Aborts, with a RunError that says why, when the guest dies or QEMU ends without being asked to. */
  get gone(): AbortSignal {
    return this.lost.signal;
  }

  get serialLog(): string {
    return this.logs.guest;
  }

  /** The other logs that are not empty, by their names in a boot's folder. */
  get logFiles(): Map<string, string> {
    return logFiles(this.logs);
  }

  async start(argv: string[], cpus: number[]): Promise<number> {
    this.hasFirmware = argv.includes('-bios');
    this.process = await this.session.start(argv, {
      cpus,
      onStdout: (text) => this.watchSerial(text),
      onStderr: (text) => this.stopping || this.append('qemu', text),
    });
    this.process.done.then(
      ({ status }) => this.lose({ status }),
      (error) => this.lose(messageOf(error)),
    );
    return this.process.pid;
  }

  /** QEMU answers only once it has built the machine, which takes long for a large confidential guest. */
  async openMonitor(socket: string, signal: AbortSignal): Promise<Qmp> {
    const { machine } = this.session;
    let madeAt: number | undefined;
    for (let pause = 10; ; pause = Math.min(pause * 1.5, 200)) {
      try {
        this.qmp = await Qmp.open(await machine.connect(socket), (name, line) => this.watchEvent(name, line));
        // It may have stopped before we listened.
        void this.checkState();
        return this.qmp;
      } catch (error) {
        // sshd gives no reason when it refuses to forward, but a QEMU that has made its socket soon takes connections.
        const isLate = madeAt !== undefined && performance.now() - madeAt > listenMilliseconds;
        if ((await machine.run(['test', '-S', socket])).status === 0) madeAt ??= performance.now();
        if (isLate)
          throw new RunError(
            `Cannot reach QEMU's monitor on ${machine.name}: ${messageOf(error)}. Over SSH, its sshd needs AllowTcpForwarding and AllowStreamLocalForwarding, and no DisableForwarding.`,
          );
        await sleep(pause, undefined, { signal });
      }
    }
  }

  /** An error that says what the logs show, and ends with what the guest last said. */
  failure(ending: Ending): RunError {
    const logs = { ...this.logs, qemu: this.session.machine.ownErrors(this.logs.qemu) };
    return new RunError(`Guest ${this.guestName}: ${describeFailure(ending, logs, this.hasFirmware)}`);
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await this.losing;
    this.qmp?.close();
    await this.process?.stop();
  }

  private append(log: keyof QemuLogs, text: string): void {
    this.logs[log] = (this.logs[log] + text).slice(-keptCharacters);
  }

  private watchSerial(text: string): void {
    this.append('guest', text);
    const guest = this.logs.guest.slice(-text.length - 100);
    if (!panic.test(guest) && recognise({ guest }, ({ hangs }) => hangs === true).length === 0) return;
    // The lines after the first say where it happened.
    setTimeout(() => this.lose('its firmware gave up'), 500).unref();
  }

  private watchEvent(name: string, line: string): void {
    if (this.stopping) return;
    this.append('events', `${line}\n`);
    if (name === 'STOP') void this.checkState();
  }

  /** When KVM or a disk fails, QEMU only pauses the guest. */
  private async checkState(): Promise<void> {
    const state = await this.qmp?.execute('query-status', z.object({ status: z.string() })).catch(() => {});
    if (state && stuckStates.includes(state.status)) this.lose({ paused: state.status });
  }

  private lose(ending: Ending): void {
    if (this.stopping) return;
    this.losing ??= this.readHostLog().then(() => this.lost.abort(this.failure(ending)));
  }

  private async readHostLog(): Promise<void> {
    const read = this.hostLog.then((since) => since());
    this.logs.host = await Promise.race([read, sleep(hostLogMilliseconds, '', { ref: false })]);
  }
}
