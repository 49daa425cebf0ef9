// Looks up the verdict on another extension among those that the run worked out.
for (const trial of document.querySelectorAll(".trial")) {
  const { trials, span, ageUnit } = TRIALS[trial.dataset.part][trial.dataset.request];
  const chosen = (name) => Number(trial.querySelector(`[name=${name}]`).value);
  const show = () => {
    const [extension, output] = [chosen("extension"), trial.querySelector("output")];
    if (!(extension > 0)) return output.replaceChildren("Give a time above 0.");
    if (extension <= span[0] || extension > (span[1] ?? Infinity)) {
      return output.replaceChildren("That would concern other units, so it needs a run of its own.");
    }
    const { bands, supported, refused } = trials.find((one) => one.gamma === chosen("gamma") && one.confidence === chosen("confidence"));
    const [, verdict, isConditional] = bands.find(([upTo]) => extension <= (upTo ?? Infinity));
    const condition = isConditional ? " Only if wear is serviced in time." : "";
    const ruledOut = refused === null ? "" : `; ruled out beyond ${refused}`;
    const tag = element("span", { className: `tag ${verdict}` }, verdict.replaceAll("_", " "));
    output.replaceChildren(tag, `${condition} Supported up to ${`${supported} ${ageUnit}`.trim()}${ruledOut}.`);
  };
  trial.addEventListener("input", show);
  show();
}
