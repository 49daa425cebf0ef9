// Looks up the verdict on another extension among those that the run worked out.
for (const trial of document.querySelectorAll(".trial")) {
  const { trials, ageUnit } = TRIALS[trial.dataset.part][trial.dataset.request];
  const chosen = (name) => Number(trial.querySelector(`[name=${name}]`).value);
  keepInStep(trial, () => {
    const [extension, output] = [chosen("extension"), trial.querySelector("output")];
    if (!(extension > 0)) return output.replaceChildren(_("Give a time above 0."));
    const found = trials.find((one) => one.gamma === chosen("gamma") && one.confidence === chosen("confidence") && extension > one.above && extension <= (one.upTo ?? Infinity));
    if (!found) return output.replaceChildren(_("That would concern other groups of units. Try it under What if in the workbench."));
    const { bands, supported, refused } = found;
    const [, verdict, inWords, isConditional] = bands.find(([upTo]) => extension <= (upTo ?? Infinity));
    const time = ([value, rough, exact]) => `${Math.abs(extension - value) < 0.01 * value ? exact : rough} ${ageUnit}`.trim();
    const sentences = [
      isConditional && _("Only if wear is serviced in time."),
      supported && _("Supported up to {time}.", { time: time(supported) }),
      refused && _("Ruled out beyond {time}.", { time: time(refused) }),
    ];
    output.replaceChildren(element("span", { className: `tag ${verdict}` }, inWords), " ", sentences.filter(Boolean).join(" "));
  });
}
