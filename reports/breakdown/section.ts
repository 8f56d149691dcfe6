import { causeLabels, methodLabels } from '../../analysis/breakdown/breakdown.ts';
import type { Both, Breakdown, Excess } from '../../analysis/breakdown/breakdown.ts';
import { formatBytes, formatNumber, formatValue, scaleFor } from '../../analysis/units.ts';
import { distinct } from '../../base/collections.ts';
import { concerning, leftOut, note, paragraph, section } from '../document/blocks.ts';
import type { Block, Text } from '../document/model.ts';
import type { ReportData } from '../report-data.ts';
import { charts, figureTable } from '../sections/parts.ts';
import { breakdownChart } from './chart.ts';
import { breakdownSentence, mayBeNoise, rankedBreakdowns, shareText, signedTime } from './wording.ts';

const mostBreakdowns = 16;
const mostExits = 8;

/** Those that the page details, in their own order. Withheld ones come in only where there is room. */
export function detailedBreakdowns({
  summary,
  dataset,
}: Pick<ReportData, 'summary' | 'dataset'>): Breakdown[] {
  const { breakdowns = [] } = summary;
  const kept = new Set(
    distinct([...rankedBreakdowns(summary, dataset), ...breakdowns]).slice(0, mostBreakdowns),
  );
  return breakdowns.filter((each) => kept.has(each));
}

export function breakdowns(report: ReportData): Block[] {
  const shown = detailedBreakdowns(report);
  if (shown.length === 0) return [];
  const remarks = shown.map(remarksOn);
  const shared = (remarks[0] ?? []).filter((remark) => remarks.every((own) => own.includes(remark)));
  const legend =
    'The parts add up to the extra CPU time of the measured runs. Separate profiling passes split it, so no measured figure is disturbed. A share with "?" has an interval that includes zero.';
  const blocks = [
    ...(shown.some(({ parts }) => parts.length > 0) ? [note(legend)] : []),
    ...(shared.length > 0 ? [note(shared.join(' '))] : []),
    ...shown.flatMap((each) =>
      one(
        each,
        remarksOn(each).filter((remark) => !shared.includes(remark)),
        report,
      ),
    ),
    ...leftOut((report.summary.breakdowns?.length ?? 0) - shown.length, 'breakdown', 'summary.json'),
  ];
  return [section('Where the time goes', blocks, 'breakdown')];
}

function remarksOn({ method, basis, notes }: Breakdown): string[] {
  return [
    ...(method ? [`The guests were ${methodLabels[method]}.`] : []),
    basis === 'threads'
      ? "CPU time is that of the guest's threads on the host."
      : 'CPU time is what the guest itself counts as busy.',
    ...notes,
  ];
}

function one(breakdown: Breakdown, remarks: string[], report: ReportData): Block[] {
  const { summary, titles } = report;
  const { guest, workload, withheld, parts } = breakdown;
  const graphs = report.flameGraphs.get(breakdown) ?? [];
  const tables = [...partsTable(breakdown, report), ...exitsTable(breakdown, report)];
  const blocks = [
    ...(parts.length > 0
      ? [
          paragraph(breakdownSentence(breakdown, titles)),
          ...charts(breakdownChart(breakdown, summary, titles)),
        ]
      : [
          paragraph([
            { text: 'No breakdown. ', style: 'strong' },
            `${report.inWords(withheld ?? '')} ${totalText(breakdown)}`,
          ]),
        ]),
    ...tables,
    ...bounced(breakdown, summary.baseline),
    ...(remarks.length > 0 ? [note(remarks.join(' '))] : []),
    ...(parts.length === 0 && graphs.length > 0
      ? [note('The differences in its profiles may be noise.')]
      : []),
    ...graphs,
  ];
  return concerning({ guests: [guest], workloads: [workload] }, [
    section(`${titles.group(breakdown)}: ${guest}`, blocks),
  ]);
}

function intervalText({ extraInterval }: Excess): string {
  if (!extraInterval) return 'none';
  const scale = scaleFor(Math.max(...extraInterval.map(Math.abs)), 'ns');
  return `${signedTime(extraInterval[0], { ...scale, unit: '' })} to ${signedTime(extraInterval[1], scale)}`;
}

function totalText(breakdown: Breakdown): string {
  const { guest, candidate, baseline, extra, per } = breakdown;
  const times = `${formatValue(candidate, 'ns')} per ${per} against ${formatValue(baseline, 'ns')}`;
  const chance =
    !mayBeNoise(breakdown) && breakdown.withheld?.includes('noise')
      ? ' Among so many figures, that could be chance.'
      : '';
  return `${guest} takes ${times}, or ${signedTime(extra)} (95% interval: ${intervalText(breakdown)}).${chance}`;
}

function partsTable(breakdown: Breakdown, report: ReportData): Block[] {
  const { parts, guest, per, emulated } = breakdown;
  if (parts.length === 0) return [];
  const cells = (label: string, side: string, excess: Excess, strong = false): Text[] => {
    const { baseline, candidate, extra } = excess;
    const style = strong ? 'strong' : mayBeNoise(excess) ? 'muted' : undefined;
    const texts = [
      label,
      side,
      formatValue(baseline, 'ns'),
      formatValue(candidate, 'ns'),
      signedTime(extra),
      intervalText(excess),
    ];
    return [...texts, shareText(excess, breakdown) + (mayBeNoise(excess) ? '?' : '')].map((text) => ({
      text,
      style,
    }));
  };
  const rows = [
    ...parts.map((part) => cells(causeLabels[part.cause], part.side === 'none' ? '' : part.side, part)),
    cells('In all', '', breakdown, true),
  ];
  const columns = ['Cause', 'Side', report.summary.baseline, guest, 'Extra', '95% interval', 'Share'];
  return figureTable(report, `CPU time per ${per}`, columns, rows, emulated);
}

function exitsTable({ exits, guest, per, emulated }: Breakdown, report: ReportData): Block[] {
  const { baseline } = report.summary;
  const shown = exits.slice(0, mostExits);
  const both = (figure: Both<number>, format: (value: number) => string): string[] =>
    [figure.baseline, figure.candidate].map(format);
  const rows = shown.map(({ reason, count, time, sleeps }) => [
    sleeps ? `${reason} †` : reason,
    ...both(count, (value) => formatNumber(value)),
    ...both(time, (value) => formatValue(value, 'ns')),
    signedTime(time.candidate - time.baseline),
  ]);
  const columns = [
    'Reason',
    `Exits, ${baseline}`,
    `Exits, ${guest}`,
    `Time, ${baseline}`,
    `Time, ${guest}`,
    'Extra time',
  ];
  return [
    ...figureTable(report, `Exits, and the host's time in them, per ${per}`, columns, rows, emulated),
    ...(shown.some(({ sleeps }) => sleeps)
      ? [note('† The vCPU may sleep in this exit, so its time is not CPU time.')]
      : []),
    ...leftOut(exits.length - shown.length, 'reason', 'summary.json'),
  ];
}

function bounced({ bouncedBytes, guest, per }: Breakdown, baseline: string): Block[] {
  if (!bouncedBytes) return [];
  const [own, other] = [bouncedBytes.candidate, bouncedBytes.baseline].map((bytes) => formatBytes(bytes));
  return [paragraph(`Bytes bounced per ${per}: ${own} in ${guest}, and ${other} in ${baseline}.`)];
}
