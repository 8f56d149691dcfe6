import type { Distribution } from '../../analysis/parsers/probe/distribution.ts';
import { formatRecords } from '../../analysis/parsers/records.ts';
import { mean } from '../../analysis/statistics/descriptive.ts';
import { formatBytes } from '../../analysis/units.ts';
import { GiB, MiB } from '../../configs/quantities.ts';
import type { GuestConfig } from '../../configs/vm.ts';
import type { PostgresSettings } from '../../configs/workloads/postgres.ts';
import { script } from '../../machines/shell.ts';
import { lookUpPostgres, postgresPrograms, withDatabase } from './postgres-server.ts';
import type { Database } from './postgres-server.ts';
import { shareCpus } from './serving/cpus.ts';
import { figureOf, generateLoad } from './serving/generator.ts';
import { findServerPath, withClientNeeds } from './serving/path.ts';
import type { ServerPath } from './serving/path.ts';
import { withTestFilesystem } from './test-filesystem.ts';
import type { TrialContext, Workload } from './workload.ts';

/** Enough for a p99 to within a few percent, and few enough that the log takes little of a small guest's memory. */
const loggedTransactions = 200_000;
const ranks = [1, 10, 25, 50, 75, 90, 95, 99, 99.5, 99.9, 99.99, 100];

export const postgres: Workload<PostgresSettings> = {
  needs: (settings) =>
    withClientNeeds(
      {
        guestTools: ['setpriv', 'mke2fs', 'mountpoint'],
        guestPackages: ['postgresql-17', 'e2fsprogs'],
        guestVersions: { postgres: `"$(${lookUpPostgres})" --version` },
        disk: true,
      },
      settings,
      ['pgbench'],
    ),
  // Loading takes about 0.3 s for each unit of scale, and the disk is filled again at about 200 MiB/s.
  seconds: (settings, guest) =>
    settings.ramp +
    settings.runtime +
    3 +
    0.3 * settings.scale +
    roomFor({ ...settings, runtime: 0 }, guest).bytes / (200 * MiB),
  problem(settings, { disk }) {
    const least = tableBytes(settings) + 192 * MiB;
    if (disk.size >= least) return undefined;
    return `a database of scale ${settings.scale} needs a test disk of ${formatBytes(least)}. Raise vm.disk.size, or lower scale.`;
  },
  check: async (guest, name) => void (await postgresPrograms(guest, name)),

  async run(trial, settings) {
    const path = await findServerPath(trial, settings, 'PostgreSQL', ['pgbench']);
    const cpus = shareCpus(trial, settings, path);
    const { bytes, walMiB } = roomFor(settings, trial.config);
    const bind = path.side === 'guest' ? undefined : path.bind;
    await withTestFilesystem(trial, bytes, (directory) =>
      withDatabase(trial, settings, { directory, bind, cpus: cpus.server, walMiB }, (database) =>
        runPgbench(trial, settings, { ...path, cpus: cpus.generator }, database),
      ),
    );
  },
};

/** Twice their size when loaded, since updates leave old rows behind. */
function tableBytes({ scale }: PostgresSettings): number {
  return 2 * 16 * MiB * scale;
}

/** How much of the test disk it takes. The write-ahead log may grow to twice its limit, and the history table grows all the time. */
function roomFor(settings: PostgresSettings, { disk }: GuestConfig): { bytes: number; walMiB: number } {
  const { ramp, runtime, options } = settings;
  const wanted = tableBytes(settings) + 2 * GiB + 128 * MiB + 8 * MiB * (ramp + runtime);
  const bytes = 'max_wal_size' in options ? disk.size : Math.min(disk.size, wanted);
  const half = Math.floor((bytes - tableBytes(settings) - 128 * MiB) / 2 / MiB);
  return { bytes, walMiB: Math.min(1024, Math.max(32, half)) };
}

async function runPgbench(
  trial: TrialContext,
  settings: PostgresSettings,
  path: ServerPath & { cpus: number[] },
  { programs, socket, user, password }: Database,
): Promise<void> {
  const { connections, threads, mode } = settings;
  const { session, directory } = path.client;
  const isInGuest = path.side === 'guest';
  await session.machine.writeFile(`${directory}/pgpass`, `*:*:*:${user}:${password}\n`);
  await generateLoad(trial, settings, path, {
    tool: 'pgbench',
    cpus: path.cpus,
    argv({ seconds, isRamp }, ramp) {
      // Without a ramp to go by, it allows for 20,000 transactions a second on each connection.
      const expected = (figureOf(ramp, 'transaction_rate') ?? 20_000 * connections) * seconds;
      const log = ['--log', `--sampling-rate=${Math.min(1, loggedTransactions / expected).toPrecision(3)}`];
      return [
        ...['env', 'PGPASSFILE=pgpass', isInGuest ? `${programs}/pgbench` : 'pgbench'],
        ...['-h', isInGuest ? socket : path.address, '-p', String(path.port), '-U', user, '--no-vacuum'],
        ...[`--client=${connections}`, `--jobs=${threads}`, `--time=${seconds}`],
        `--builtin=${mode === 'read-only' ? 'select-only' : 'tpcb-like'}`,
        ...(isRamp ? [] : log),
        'postgres',
      ];
    },
  });
  // Each thread has a log. The third field is the transaction's time in microseconds.
  const logged = await session.machine.check(script('cd "$1" && cut -d " " -f 3 pgbench_log.*', directory));
  const latencies = distributionOf(
    logged
      .split('\n')
      .filter(Boolean)
      .map((time) => 1000 * Number(time)),
  );
  await trial.save(
    `${path.side}/postgres.jsonl`,
    formatRecords('postgres', [{ type: 'latencies', ...latencies }]),
    {
      tool: 'postgres',
      scope: 'workload',
    },
  );
}

/** Percentiles by nearest rank, as the probe's are. */
export function distributionOf(values: number[]): Distribution {
  if (values.length === 0) return { samples: 0, mean: null, percentiles: [] };
  const sorted = Float64Array.from(values).sort();
  const at = (rank: number): number =>
    sorted[Math.ceil((Math.round(rank * 100) * sorted.length) / 10_000) - 1] ?? NaN;
  return { samples: sorted.length, mean: mean(values), percentiles: ranks.map((rank) => [rank, at(rank)]) };
}
