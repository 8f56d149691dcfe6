import type { BootRecord, Setting } from '../../../analysis/store/format.ts';
import { allEnded } from '../../../base/collections.ts';
import type { NonEmpty } from '../../../base/collections.ts';
import type { HookName } from '../../../configs/schema.ts';
import { isOnHost } from '../../../configs/vm.ts';
import type { GuestConfig } from '../../../configs/vm.ts';
import { encryptDisk } from '../../../machines/devices/encrypted-disk.ts';
import type { LentDisk, TestDisks } from '../../../machines/devices/test-disks.ts';
import type { Guest } from '../../../machines/guest.ts';
import type { Machine } from '../../../machines/machine.ts';
import { proveKind } from '../../../machines/proof.ts';
import type { GuestProvider, GuestRequest } from '../../../machines/provider.ts';
import { Session } from '../../../machines/session/session.ts';
import type { Change } from '../../../machines/session/session.ts';
import { waitForStartUp } from '../../../machines/start-up.ts';
import { tuneGuest } from '../../tuning/guest.ts';
import { readBackLaunch } from '../../tuning/launch-settings.ts';
import { tuneQemu } from '../../tuning/qemu.ts';
import type { Tuned } from '../../tuning/tuned.ts';
import { guestHookFacts } from '../hooks.ts';
import type { HookFacts } from '../hooks.ts';
import type { RawFiles } from '../results.ts';
import type { PlannedGuest, PlannedSetup } from '../plan/plan.ts';
import { diskInside } from './disk-inside.ts';
import { configFacts, guestFacts, hostFacts } from './facts.ts';
import type { Facts } from './facts.ts';
import { acceleratorOf, provideProbe } from './inside.ts';
import type { GuestVersions } from './inside.ts';
import { guestRequest } from './request.ts';
import { unlessAborted } from './unless-aborted.ts';

const startUpSeconds = 300;

/** What all boots of a run share. */
export interface BootContext {
  host: Machine;
  /** Absent where every guest is an existing machine. */
  session?: Session;
  provider: GuestProvider;
  disks: TestDisks;
  versions: GuestVersions;
  /** The local path of the guest probe. */
  probe: string;
  /** The host's name. */
  node: string;
  /** Shown to whoever finds a guest's machine busy. */
  purpose: string;
  signal: AbortSignal;
  /** Throws InputError if a workload could not run in this guest. */
  checkGuest(machine: Machine, config: GuestConfig): Promise<void>;
  runHook(name: HookName, facts: HookFacts): Promise<void>;
  store(record: BootRecord, files: RawFiles): Promise<void>;
}

/** What is one boot's own. */
export interface BootSlot extends Pick<PlannedSetup, 'point' | 'config' | 'workDirectory'> {
  id: string;
  round: number;
  guest: PlannedGuest;
  /** Among the guests that run at once, from 0. The first one records the host's facts and watches its tuning. */
  position: number;
  /** Facts of the config, beside the guest's own. */
  facts?: Record<string, string>;
  hostTuning?: Tuned;
}

/** The guests that are up together. */
export interface Boots {
  /** Of the measured guest. */
  copies: NonEmpty<Boot>;
  neighbours: Boot[];
}

/** A guest that is proven, tuned and ready for trials. */
export interface ReadyGuest {
  guest: Guest;
  session: Session;
  /** Ours until the boot ends. */
  directory: string;
  /** The same on the host, where we can see it. */
  onHost?: { session: Session; directory: string };
  probe: string;
  workloadCpus: number[];
  /** The settings of host, QEMU and guest that no longer hold. */
  verify(): Promise<Setting[]>;
}

/** One life of one guest, and its record. Whatever `start` got to, `end` takes back. */
export class Boot {
  readonly record: BootRecord;
  private readonly files: RawFiles = new Map();
  private guest?: Guest;
  private session?: Session;
  private qemuTuning?: Tuned;
  private disk?: LentDisk;
  private hostDirectory?: Change;
  private readyGuest?: ReadyGuest;
  private isWarm = false;

  constructor(
    private readonly context: BootContext,
    readonly slot: BootSlot,
  ) {
    const { id, round } = slot;
    const { config, launching, copy, load } = slot.guest;
    const { accelerator, slow } = launching?.platform ?? {};
    this.record = {
      id,
      guest: config.name,
      kind: config.kind,
      ...(copy && { copy }),
      ...(load && { isNeighbour: true }),
      round,
      node: context.node,
      startedAt: new Date().toISOString(),
      status: 'ok',
      accelerator: accelerator === 'kvm' && slow ? 'nested' : (accelerator ?? 'unknown'),
      argv: [],
      environment: { ...configFacts(config, slot.config.tuning), ...slot.facts },
      pins: [],
      settings: [],
      warnings: isOnHost(config) ? [...slot.guest.placement.warnings] : [],
    };
  }

  get hookFacts(): HookFacts {
    const { guest, kind, round, copy, isNeighbour } = this.record;
    const where = { GUEST: guest, KIND: kind, ROUND: round, POINT: JSON.stringify(this.slot.point) };
    return {
      ...where,
      COPY: copy,
      NEIGHBOUR: isNeighbour && 1,
      ...(this.guest && guestHookFacts(this.guest)),
    };
  }

  /** What tells it from the other guests of its trials. Empty for a measured guest without copies. */
  get title(): string {
    const { guest, copy, isNeighbour } = this.record;
    return isNeighbour ? `Neighbour ${guest}${copy ? `, copy ${copy}` : ''}` : copy ? `Copy ${copy}` : '';
  }

  get isSlow(): boolean {
    return this.record.accelerator === 'tcg' || this.record.accelerator === 'nested';
  }

  get ready(): ReadyGuest {
    if (!this.readyGuest) throw new Error(`Boot ${this.record.id} has not started`);
    return this.readyGuest;
  }

  async start(beforeLaunch?: GuestRequest['beforeLaunch']): Promise<void> {
    const { context, slot } = this;
    const { config, launching } = slot.guest;
    await context.runHook('beforeBoot', this.hookFacts);
    const onFailure = (argv: string[], serialLog: string, logs?: RawFiles): void => {
      this.record.argv = argv;
      this.note({ files: new Map([['serial.log', serialLog], ...(logs ?? [])]) });
    };
    const guest = await context.provider.start(
      { ...guestRequest(slot.guest, slot), onFailure, beforeLaunch },
      context.signal,
    );
    this.guest = guest;
    Object.assign(this.record, { argv: guest.argv, methods: guest.methods });
    this.note(guest);
    const isFresh = guest.milestones.ssh !== undefined;
    if (isFresh && !(launching && config.image === 'builtin'))
      this.record.warnings.push(
        ...(await this.whileAlive(waitForStartUp(guest.machine, config.bootTimeout ?? startUpSeconds))),
      );
    // Tools take a while to load, and their versions do not depend on the tuning.
    const tools = [...slot.guest.needs.guestTools, ...slot.config.collect];
    const [ready, versions] = await this.whileAlive(
      Promise.all([
        this.prepare(guest),
        context.versions.of(guest.machine, config, tools, slot.guest.needs.guestVersions),
      ]),
    );
    this.note(versions);
    await context.runHook('afterBoot', this.hookFacts);
    await context.store(this.record, this.files);
    this.files.clear();
    this.readyGuest = ready;
  }

  /** Touches the guest's free memory once, if the config wants it, so that no trial pays for its first use. */
  async warm(): Promise<void> {
    if (this.isWarm || !this.slot.guest.config.warmMemory) return;
    this.isWarm = true;
    const { session, probe } = this.ready;
    const { stdout } = await this.whileAlive(session.complete([probe, 'warm'], this.context.signal));
    this.files.set('guest/warm.jsonl', stdout);
  }

  /** Gives up on `work` at Ctrl-C, at the time limit, or when the guest dies, and throws the reason. */
  whileAlive<Result>(work: Promise<Result>, limit?: AbortSignal): Promise<Result> {
    const reasons = [this.context.signal, this.guest?.gone, limit].filter((each) => each !== undefined);
    return unlessAborted(work, AbortSignal.any(reasons));
  }

  /** Throws if a machine that outlives the boot could not be put back. */
  async end(failure?: string): Promise<void> {
    const { guest, session, record } = this;
    try {
      if (!guest?.gone.aborted) await session?.close();
    } finally {
      if (guest?.qemu?.domain) await this.qemuTuning?.undo().catch(() => {});
      await guest?.stop();
      this.disk?.giveBack();
      await session?.release();
      if (!guest?.qemu?.domain) await this.qemuTuning?.undo();
      // What cannot be removed now stays journalled until the host's session closes.
      await this.hostDirectory?.undo().catch(() => {});
    }
    if (guest?.serialLog()) this.files.set('serial.log', guest.serialLog());
    for (const [path, text] of guest?.logFiles?.() ?? []) this.files.set(path, text);
    if (failure !== undefined) Object.assign(record, { status: 'failed', error: failure });
    await this.context.store(record, this.files);
  }

  private async prepare(guest: Guest): Promise<ReadyGuest> {
    const { context, slot } = this;
    const { hostTuning } = slot;
    const { config, launching } = this.slot.guest;
    const { machine, qemu } = guest;
    const openSession = async (): Promise<Session> =>
      (this.session = await (launching
        ? Session.openThrowAway(machine)
        : Session.open(machine, { purpose: context.purpose, keep: context.disks.owner })));
    // Each round trip takes long in an emulated guest. None may be under way when `end` takes things back.
    const [session, proof] = await allEnded([
      openSession(),
      proveKind(guest, config.kind),
      this.readFacts(guest),
      context.checkGuest(machine, config),
    ]);
    this.record.proof = proof;
    const pinQemu = async (host: Session): Promise<ReadyGuest['onHost']> => {
      if (!qemu) return undefined;
      this.qemuTuning = await tuneQemu(host, qemu, slot.guest.placement);
      const made = await host.makeDirectory();
      this.hostDirectory = made;
      return { session: host, directory: made.path };
    };
    const [guestTuning, launchSettings, directory, onHost] = await allEnded([
      tuneGuest(session, config, slot.config.tuning),
      readBackLaunch(guest, config, context.host, launching?.platform.nodes),
      provideProbe(session, context.probe, config.image === 'builtin' && launching !== undefined),
      context.session && pinQemu(context.session),
    ]);
    if (slot.guest.needs.disk && !launching) {
      const request = guestRequest(slot.guest, slot);
      this.disk = await diskInside(session, request, context, slot.config.workDirectory);
      Object.assign(guest, { disk: this.disk.path, diskState: this.disk.state });
    }
    if (config.disk.encrypt) this.note(await encryptDisk(session, guest));
    const tunings = [qemu && hostTuning, this.qemuTuning, guestTuning].filter((each) => each !== undefined);
    for (const { pins, settings, warnings } of [...tunings, launchSettings]) {
      this.record.pins.push(...pins);
      this.record.settings.push(...settings);
      this.record.warnings.push(...warnings);
    }
    for (const role of ['server', 'collector'] as const) {
      const cpus = slot.guest.placement.cpus[`${role}s`];
      if (qemu && cpus.length > 0) this.record.pins.push({ side: 'host', role, name: `${role}s`, cpus });
    }
    return {
      guest,
      session,
      directory,
      onHost,
      probe: `${directory}/probe`,
      workloadCpus: guestTuning.workloadCpus,
      verify: async () => (await Promise.all(tunings.map((tuned) => tuned.verify()))).flat(),
    };
  }

  private note({ environment, files, warnings = [] }: Partial<Facts>): void {
    this.record.warnings.push(...warnings);
    Object.assign(this.record.environment, environment);
    for (const [path, data] of files ?? []) this.files.set(path, data);
  }

  private async readFacts(guest: Guest): Promise<void> {
    const { machine, qemu } = guest;
    const { context, slot } = this;
    const tools = [...slot.guest.needs.hostTools, ...slot.config.collect];
    const facts = await Promise.all([
      guestFacts(machine),
      qemu && slot.position === 0 && hostFacts(context.host, tools, slot.guest.launching),
    ]);
    for (const each of facts) if (each) this.note(each);
    if (!slot.guest.launching) this.record.accelerator = await acceleratorOf(guest, context.host);
  }
}
