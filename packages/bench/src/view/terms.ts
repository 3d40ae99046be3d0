// The words that a newcomer does not know, defined under the table in which they first appear.

export const SCENARIOS =
  "Scenario s1 has fixed steps of the operating point, s2 has random steps, and s3 is s2 with random component errors, if the design has a tolerance.";

export const STAGE_COST =
  "The stage cost is what the expert minimizes: the weighted sum of the squared tracking errors in one period.";

export const AGREEMENT =
  "Agreement is the share of the periods in which the policy picks the same mode (switch state) as the expert would.";
