import type { TrialRecord } from '../../../analysis/store/format.ts';
import { RunError } from '../../../base/errors.ts';
import { userSshOptions } from '../../../machines/open-host.ts';
import type { Process } from '../../../machines/session/process.ts';
import { Session } from '../../../machines/session/session.ts';
import { script } from '../../../machines/shell.ts';
import { SshMachine } from '../../../machines/ssh.ts';
import type { Place } from '../../workloads/workload.ts';

type Side = TrialRecord['commands'][number]['side'];

/** The machines of one run of a workload, and everything that it started on them. */
export class Places {
  readonly commands: TrialRecord['commands'] = [];
  private readonly started: { side: Side; process: Process }[] = [];
  private closed = false;
  /** While it is set, a process that is started or released waits for it. */
  hold?: () => Promise<unknown>;

  constructor(private readonly peers: Peers) {}

  /** Its directory is `trial` under `parent`, emptied of what the trial before left there. */
  async open(side: Side, session: Session, parent: string, cpus: number[]): Promise<Place> {
    const directory = `${parent}/trial`;
    await session.machine.check(script('rm -rf -- "$1" && mkdir -p -- "$1"', directory));
    const start: Place['start'] = async (argv, options) => {
      this.requireOpen();
      this.commands.push({ side, argv });
      const hold = options?.held ? undefined : this.hold;
      const process = await session.start(argv, { directory, ...options, ...(hold && { held: true }) });
      this.started.push({ side, process });
      if (this.closed) await process.stop();
      await hold?.().then(() => process.release());
      const release = (): void =>
        this.hold
          ? void this.hold().then(
              () => process.release(),
              () => {},
            )
          : process.release();
      return { ...process, release };
    };
    return { session, directory, cpus, start };
  }

  async openPeer(url: string): Promise<Place> {
    this.requireOpen();
    const session = await this.peers.open(url);
    this.requireOpen();
    return this.open('peer', session, (await session.makeDirectory()).path, []);
  }

  /** Ends what still runs. A guest that may hang is left alone: the end of its boot takes its processes. */
  async close({ guestAnswers }: { guestAnswers: boolean }): Promise<void> {
    this.closed = true;
    const running = this.started.filter(({ side }) => side !== 'guest' || guestAnswers);
    // What cannot be ended now is journalled, and is ended or reported when its session closes.
    await Promise.allSettled(running.map(({ process }) => process.stop()));
  }

  private requireOpen(): void {
    if (this.closed) throw new RunError('The trial has ended');
  }
}

/** The other machines of a trial. Each has one lock, so guests that run at once share one session on it. */
export class Peers {
  private readonly sessions = new Map<string, Promise<Session>>();

  open(url: string): Promise<Session> {
    const session = this.sessions.get(url) ?? openPeer(url);
    this.sessions.set(url, session);
    return session;
  }

  async close(): Promise<void> {
    for (const opening of this.sessions.values()) {
      const session = await opening.catch(() => undefined);
      if (session) await session.close().finally(() => session.machine.close());
    }
  }
}

async function openPeer(url: string): Promise<Session> {
  const machine = await SshMachine.open({ url, name: `the peer ${url}`, options: userSshOptions() });
  return Session.open(machine, { purpose: 'a peer of cvmbench run' }).catch(async (error: unknown) => {
    await machine.close();
    throw error;
  });
}
