import { expect, test } from 'vitest';
import { afterMove, nextMove } from '../../lib/pipeline/debt/moves.ts';

const rosterOf = (states) => ({
  ...{ moves: 0, closesAt: 100, unlisted: 0 },
  places: states.map((state, repositoryId) => ({ repositoryId, state, setbacks: 0 })),
});

test('1,000 repositories with five visits each end in executions of at most 300 visits, and a broken one fails alone', () => {
  let roster = rosterOf(Array(1000).fill('unseen'));
  const visitsOf = Array(1000).fill(0);
  const loads = [0];
  const visit = (repositoryId) => {
    const outcome = ++visitsOf[repositoryId] < 5 ? 'waiting' : 'reported';
    return { repositoryId, outcome: repositoryId === 7 ? 'setback' : outcome };
  };
  let move = nextMove(roster, 0, 0);
  for (; move.next !== 'end'; move = nextMove(roster, loads.at(-1), 0)) {
    if (move.next === 'hand-over') loads.push(0);
    else loads[loads.length - 1] += move.visits?.length ?? 1;
    roster = afterMove(roster, move.visits?.map(visit) ?? [], move.next === 'wait' ? [...visitsOf.keys()] : []);
  }
  expect(move).toMatchObject({ reported: 999, failed: 1 });
  expect(visitsOf[7]).toBe(3);
  expect(Math.max(...loads)).toBeLessThanOrEqual(300);
});

test('once the night has closed, a waiting repository gets a last visit and an unseen one gets none', () => {
  const roster = rosterOf(['unseen', 'waiting', 'reported']);
  expect(nextMove(roster, 0, 100)).toEqual({ next: 'visit', visits: [1] });
  const after = afterMove(roster, [{ repositoryId: 1, outcome: 'reported' }], []);
  expect(nextMove(after, 0, 100)).toEqual({ next: 'end', reported: 2, failed: 0, unseen: 1 });
});
