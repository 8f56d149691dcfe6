import type { Boot, Dataset } from '../../analysis/dataset.ts';
import { formatBytes } from '../../analysis/units.ts';
import { details, inColumns, paragraph, section, table } from '../document/blocks.ts';
import type { Block, Text } from '../document/model.ts';
import { distinct, grouped } from '../../base/collections.ts';
import type { ReportData } from '../report-data.ts';
import { listed } from '../../base/wording.ts';

const acceleratorNames: Record<Boot['accelerator'], string> = {
  kvm: 'KVM',
  tcg: 'TCG (emulated)',
  nested: 'KVM on an emulated host (emulated)',
  unknown: 'unknown',
};

/** Longer values, such as CPU flags, are folded away. */
const longest = 200;

export function environment({ dataset, guests }: ReportData): Block {
  const booted = guests
    .map((guest) => ({
      guest,
      facts: dataset.boots.filter((boot) => boot.guest === guest && boot.status === 'ok').map(factsOf),
    }))
    .filter(({ facts }) => facts.length > 0);
  const keys = distinct(booted.flatMap(({ facts }) => distinct(facts.flatMap((each) => [...each.keys()]))));
  const lines = keys.map((key) => ({
    key,
    cells: booted.map(({ facts }) => listed(distinct(facts.map((each) => each.get(key) ?? '-')), 4)),
  }));
  const isLong = ({ cells }: (typeof lines)[number]): boolean => cells.some((cell) => cell.length > longest);
  const tables = (chosen: typeof lines): Block[] => {
    const differing = chosen.filter(({ cells }) => distinct(cells).length > 1);
    const shared = chosen.filter((line) => !differing.includes(line));
    const apart = table(
      ['Fact', ...booted.map(({ guest }) => guest)],
      differing.map(({ key, cells }) => [key, ...cells]),
      'Where the guests differ',
    );
    const alike = table(
      ['Fact', 'Value'],
      shared.map(({ key, cells }) => [key, cells[0] ?? '']),
      booted.length > 1 ? 'The same for every guest' : undefined,
    );
    return [...(differing.length > 0 ? [apart] : []), ...inColumns(shared.length > 0 ? [alike] : [])];
  };
  const unknown = guests.filter((guest) => !dataset.boots.some((boot) => boot.guest === guest));
  const blocks = [
    ...(unknown.length > 0
      ? [paragraph(`Not collected for ${listed(unknown)}: the sources do not describe the machines.`)]
      : []),
    ...tables(lines.filter((line) => !isLong(line))),
    ...details(listed(lines.filter(isLong).map(({ key }) => key)), tables(lines.filter(isLong)), true),
    ...hostChecks(dataset),
  ];
  return section('Environment', blocks, 'environment');
}

function factsOf({ kind, proof, node, accelerator, environment: recorded }: Boot): Map<string, string> {
  const facts = {
    kind,
    'proof from QEMU': proof?.qemu,
    'proof from the guest': proof?.guest,
    host: node,
    accelerator: acceleratorNames[accelerator],
    ...Object.fromEntries(Object.entries(recorded).map(([key, value]) => [key, readable(key, value)])),
  };
  return new Map(
    Object.entries(facts).filter(
      (fact): fact is [string, string] => Boolean(fact[1]) && fact[1] !== 'unknown',
    ),
  );
}

function readable(key: string, value: string): string {
  const bytes = /^(?:host|guest)\.memory$/.test(key) && /^\d+$/.test(value) ? Number(value) : undefined;
  return bytes === undefined ? value : formatBytes(bytes);
}

function hostChecks(dataset: Dataset): Block[] {
  const checks = grouped(
    dataset.sources.flatMap(({ doctor = [] }) => doctor),
    ({ name, status }) => `${status} ${name}`,
  );
  const tableOf = (passed: boolean): Block[] => {
    const rows = checks
      .filter(([{ status }]) => (status === 'ok') === passed)
      .map(([{ name, status, detail, fix = '' }]): Text[] => [
        name,
        { text: status, style: passed ? undefined : 'strong' },
        detail,
        fix,
      ]);
    return rows.length > 0 ? [table(['Check', 'Status', 'Found', ...(passed ? [] : ['Fix'])], rows)] : [];
  };
  return [
    ...details('Checks of the host that did not pass', tableOf(false)),
    ...details('Checks of the host that passed', tableOf(true), true),
  ];
}
