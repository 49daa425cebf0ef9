// Looks up the verdict on another extension in the limits that the run worked out.
for (const trial of document.querySelectorAll(".trial")) {
  const { limits, span, ageUnit } = CHOICES[trial.dataset.part];
  const chosen = (name) => Number(trial.querySelector(`[name=${name}]`).value);
  const judge = () => {
    const [extension, output] = [chosen("extension"), trial.querySelector("output")];
    if (!(extension > 0)) return output.replaceChildren("Give a time above 0.");
    if (extension <= span[0] || extension > (span[1] ?? Infinity)) {
      return output.replaceChildren("That would concern other units, so it needs a run of its own.");
    }
    const limit = limits.find((one) => one.gamma === chosen("gamma") && one.confidence === chosen("confidence"));
    const verdict = extension <= limit.supported ? "extend" : extension > (limit.refused ?? Infinity) ? "do_not_extend" : "not_enough_evidence";
    const condition = verdict === "extend" && extension > (limit.unconditional ?? Infinity) ? " Only if wear is serviced in time." : "";
    const refused = limit.refused === null ? "" : `; ruled out beyond ${limit.worded[1]}`;
    const tag = element("span", { className: `tag ${verdict}` }, verdict.replaceAll("_", " "));
    output.replaceChildren(tag, `${condition} Supported up to ${`${limit.worded[0]} ${ageUnit}`.trim()}${refused}.`);
  };
  trial.addEventListener("input", judge);
  judge();
}
