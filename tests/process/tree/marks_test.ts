import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { type ExactLimits, UNLIMITED } from "../../../src/platform/interface/limits.ts";
import { hasMark, newMark, withMark } from "../../../src/platform/linux/tree/mark_limits.ts";
import { test } from "../../support/test.ts";

const UNMARKED = { soft: UNLIMITED, hard: UNLIMITED };

test("four marks fit in any order, and each only lowers the limits", () => {
  const mark = fc.integer({ min: 1, max: 2 ** 31 - 2 });
  const property = fc.property(fc.uniqueArray(mark, { minLength: 5, maxLength: 5 }), (marks) => {
    let limits: ExactLimits = UNMARKED;
    for (let count = 1; count <= 4; count++) {
      const next = withMark(limits, marks[count - 1])!;
      assert(next.hard <= limits.hard && next.soft <= limits.soft && next.soft <= next.hard);
      limits = next;
      assertEquals(marks.filter((mark) => hasMark(limits, mark)), marks.slice(0, count));
    }
    assertEquals(withMark(limits, marks[4]), null);
  });
  fc.assert(property, { seed: 11 });
});

test("a limit that somebody else has set is no mark, and is left alone", () => {
  const mark = newMark();
  const limits = { soft: BigInt(mark), hard: BigInt(mark) };
  assertEquals([hasMark(limits, mark), withMark(limits, mark)], [false, null]);
});

test("raising the soft limit to the hard one keeps the two outer marks", () => {
  const { hard } = [5, 6, 7].reduce((limits, mark) => withMark(limits, mark)!, UNMARKED);
  assertEquals([5, 6, 7].map((mark) => hasMark({ soft: hard, hard }, mark)), [true, true, false]);
});
