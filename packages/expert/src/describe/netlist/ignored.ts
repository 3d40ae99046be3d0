// The keys and flags that an element or its model may have, though no value depends on them. Any other is refused.

export interface Ignored {
  /** The letters of the elements. */
  on: string;
  keys: string;
  /** What a note says of it. Without one it is harmless, for the reason in its comment. */
  note?: string;
}

const TABLE: Ignored[] = [
  // Ratings, tolerances and the maker's names. No simulator computes with them.
  { on: "RLCDM", keys: "mfg pn type tol dev lot pwr v irms ipk iave vpk vds qg diss" },
  // The limits of ngspice's safe operating area, which only give warnings.
  {
    on: "RCDM",
    keys: "bv_max fv_max id_max idr_max pd_max te_max vds_max vgs_max vgd_max vgsr_max vgdr_max",
  },
  { on: "M", keys: "rth_ext derating" },
  // Only the noise and AC analyses read these.
  { on: "RLCSDM", keys: "noisy noise noiseless kf af" },
  { on: "RVI", keys: "ac acmag acphase" },
  // A temperature acts only through coefficients, and those are used or noted.
  { on: "RLCSDM", keys: "temp dtemp tnom tref t_measured" },
  // The controller decides when a switch is closed, in place of its control voltage.
  { on: "S", keys: "vt vh von voff level on off" },
  // A first guess for SPICE's operating point.
  { on: "DM", keys: "off" },
  // It stands between two options in LTspice's own library. The second factor of a product is still refused.
  { on: "M", keys: "*" },
  // In LTspice such a source never gives power, and a load at vref takes it.
  { on: "I", keys: "load" },

  { on: "RLCDM", keys: "ic icvds icvgs icvbs", note: "the scenario sets the start, in place of the IC= of" },
  { on: "RLCVIS", keys: "lser cpar rlshunt", note: "left out the stray inductance or capacitance of" },
  {
    on: "D",
    keys: `epsilon level is js jsw isw n ns isr nr ikf ik ikr eg xti tikf tlev pj perim
      jtun jtunsw ntun xtitun keg gap1 gap2`,
    note: "a diode is a forward voltage and a resistance, which leaves out these details of",
  },
  {
    on: "M",
    keys: `level kp vto vt0 vth0 lambda theta phi gamma mtriode ksubthres subthres subshift rq vq l w
      tox uo u0 nsub nss nfs tpg vmax xj xd ld wd xl xw delta eta kappa ucrit uexp utra neff delvto delvt0
      tcvth vtotc mu bex texp0 texp1 tksubthres1 tksubthres2`,
    note: "a closed MOSFET is a fixed resistance, which leaves out the channel's model of",
  },
  { on: "M", keys: "trd1 trd2 trs1 trs2", note: "left out the change with temperature of the resistance of" },
  { on: "M", keys: "is js n nb rb eg xti trb1 trb2", note: "left out the body diode of" },
  {
    on: "DM",
    keys: "bv ibv ib nbv ibvl nbvl tcv tbv1 tbv2 vrev rrev revilimit revepsilon",
    note: "left out the reverse breakdown of",
  },
  {
    on: "DM",
    keys: `tt ttt1 ttt2 vp cjo cj0 cj cjp cjsw vj pb php m mj mjsw fc fcs tm1 tm2 tlevc cta ctc ctp tpb tvj tphp
      rg trg1 trg2 cgs cgdmin cgdmax a cgso cgdo cgbo cbd cbs ad as pd ps`,
    note: "switching takes no time, which leaves out the charges of",
  },
  { on: "DM", keys: "rth0 cth0 rthjc rthca cthj", note: "left out the self-heating of" },
];

const BY_KEY = new Map(
  TABLE.flatMap((row) =>
    [...row.on].flatMap((letter) => row.keys.split(/\s+/).map((key) => [`${letter} ${key}`, row])),
  ),
);

export const ignoredOn = (letter: string, key: string): Ignored | undefined =>
  BY_KEY.get(`${letter} ${key.toLowerCase()}`);
