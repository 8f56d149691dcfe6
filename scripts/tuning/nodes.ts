import { sum } from '../../analysis/statistics/descriptive.ts';
import { formatBytes } from '../../analysis/units.ts';
import { InputError } from '../../base/errors.ts';
import { formatCpuList } from '../../configs/quantities.ts';
import type { Topology } from '../../machines/topology/topology.ts';
import type { Demand } from './placement.ts';

/**
 * The nodes of each of the guests that run at once. The first is placed as if it were alone. A further copy goes to the
 * emptiest node, and a neighbour joins the first guest for as long as there is room, since that is where it is felt.
 */
export function spreadOverNodes(topology: Topology, demands: Demand[]): number[][] {
  const nodes = topology.nodes
    .filter(({ bindable }) => bindable)
    .map(({ id, memory }) => ({
      id,
      memory,
      cpus: cpusOn(topology, id),
      used: { vcpus: 0, threads: 0, memory: 0 },
    }));
  const homes: number[][] = [];
  for (const demand of demands) {
    const alone = chooseNodes(topology, demand);
    const { counts, memory, isNeighbour } = demand;
    const share = { vcpus: counts.vcpus, threads: sum(Object.values(counts)), memory };
    const after = ({ used }: (typeof nodes)[number], part: keyof typeof share): number =>
      used[part] + share[part] / alone.length;
    const lacksRoom = (node: (typeof nodes)[number]): number =>
      Number(after(node, 'memory') > node.memory * usableShare || after(node, 'vcpus') > node.cpus);
    const joinsFirst = (node: (typeof nodes)[number]): number =>
      Number(isNeighbour === true && homes[0]?.includes(node.id) && after(node, 'threads') <= node.cpus);
    const fullness = (node: (typeof nodes)[number]): number => after(node, 'vcpus') / (node.cpus || 0.001);
    const isFree = homes.length > 0 && !demand.nodes && !demand.given.vcpus;
    const emptiest = nodes
      .toSorted(
        (a, b) => lacksRoom(a) - lacksRoom(b) || joinsFirst(b) - joinsFirst(a) || fullness(a) - fullness(b),
      )
      .slice(0, alone.length);
    const home = isFree ? emptiest.map(({ id }) => id).sort((a, b) => a - b) : alone;
    for (const node of nodes.filter(({ id }) => home.includes(id)))
      node.used = {
        vcpus: after(node, 'vcpus'),
        threads: after(node, 'threads'),
        memory: after(node, 'memory'),
      };
    homes.push(home);
  }
  const full = nodes.find(({ memory, used }) => used.memory > memory * usableShare);
  if (!full || demands.length === 1 || topology.nodes.length === 1) return homes;
  throw new InputError(
    `The guests on node ${full.id} have ${formatBytes(full.used.memory)} of memory, and it holds ${formatBytes(full.memory * usableShare)}. Run fewer at once, or lower vm.memory.`,
  );
}

/** CPU 0 is left to the host. */
function cpusOn({ cpus }: Topology, node: number): number {
  return cpus.filter((cpu) => cpu.node === node && cpu.allowed && cpu.id !== 0).length;
}

/** The host nodes that a guest alone lives on: those asked for, or the fewest that hold it, the devices' first. */
function chooseNodes(topology: Topology, demand: Demand): number[] {
  const bindable = topology.nodes.filter((node) => node.bindable);
  const isBindable = (id: number): boolean => bindable.some((node) => node.id === id);
  if (demand.nodes) {
    const usable = topology.nodes.length === 0 ? [0] : bindable.map(({ id }) => id);
    const missing = demand.nodes.find((id) => !usable.includes(id));
    if (missing !== undefined)
      throw new InputError(
        `numaNode: the host has no memory for us on node ${missing}. Use auto, or choose among ${formatCpuList(usable)}.`,
      );
    return [...new Set(demand.nodes)].filter(isBindable);
  }
  const given = demand.given.vcpus?.slice(0, demand.counts.vcpus);
  const nodesOfGiven = given?.flatMap((id) => topology.cpus.find((cpu) => cpu.id === id)?.node ?? []) ?? [];
  const chosen = [...new Set(nodesOfGiven)].filter(isBindable);

  const room = (id: number): number => cpusOn(topology, id);
  const hasCpus = (id: number): number => Number(topology.cpus.some((cpu) => cpu.node === id && cpu.allowed));
  const closeness = (id: number): number => {
    const index = demand.devices.findIndex(({ node }) => node === id);
    return index < 0 ? demand.devices.length : index;
  };
  const ranked = bindable
    .map(({ id }) => id)
    .filter((id) => !chosen.includes(id))
    .sort((a, b) => hasCpus(b) - hasCpus(a) || closeness(a) - closeness(b) || room(b) - room(a) || a - b);
  for (const id of ranked) {
    const memory = bindable.reduce((sum, node) => sum + (chosen.includes(node.id) ? node.memory : 0), 0);
    const lacksCpus = !given && chosen.reduce((sum, node) => sum + room(node), 0) < demand.counts.vcpus;
    if (chosen.length === 0 || memory * usableShare < demand.memory || (lacksCpus && hasCpus(id)))
      chosen.push(id);
  }
  return chosen.sort((a, b) => a - b);
}

// The kernel and QEMU need some of a node too, and a bound guest that outgrows it is killed.
const usableShare = 0.9;

/** For each vCPU its index into `capacities`: blocks as even as the nodes' CPUs allow. */
export function spreadVcpus(count: number, capacities: number[]): number[] {
  const nodes = capacities.map((capacity) => ({ capacity, taken: 0 }));
  for (let vcpu = 0; vcpu < count; vcpu++) {
    const [next] = nodes.toSorted((a, b) => fullness(a) - fullness(b) || a.taken - b.taken);
    if (next) next.taken++;
  }
  return nodes.flatMap(({ taken }, index) => Array<number>(taken).fill(index));
}

function fullness({ capacity, taken }: { capacity: number; taken: number }): number {
  return capacity === 0 ? Number.MAX_SAFE_INTEGER : Math.floor(taken / capacity);
}
