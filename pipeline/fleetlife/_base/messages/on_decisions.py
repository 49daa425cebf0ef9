"""Signed decisions: signing and withdrawing them, and how each stands. Also what a maker declares."""

from fleetlife._base.messages.declare import _, by, error, reason, warning, when

# decisions.yaml

extends_nothing = error(_("`new_limit` must be above `old_limit`."))
not_a_list = error(_("{file} is not a list of entries. It is left as it is; restore it from a copy."))
bad_entry = error(_("{file}, entry {number}: {problem}"), _("The file is left as it is."))
out_of_order = error(_("Its `number` should be {number}. An entry may have been lost or repeated."))
withdraws_nothing = error(_("It withdraws {withdraws}, which is no earlier decision."))
cannot_append = error(
    _("{file} is not written in a form that an entry can be added to: UTF-8, with a dash before each entry.")
)

# Signing

no_report = error(_("There is no report to sign on. Make one with `fleetlife run`."))
unknown_report = error(_("The archive has no report '{name}'. {suggestion}"))
report_unusable = error(
    _("Report {name} has no verdicts.csv, or was changed after it was issued. Run again.")
)
nothing_requested = error(_("Report {report} has no open request for '{name}'. {suggestion}"))
already_signed = error(
    _(
        "Decision {number} has already moved that limit to {limit:amount 6}. Run again, and sign on the new "
        "report."
    )
)
before_the_report = error(_("A decision cannot be dated before its report, which is as of {as_of}."))
not_supported = error(
    _("The report supports {supported:least} of the {extension:amount 6} to be signed, by {counter}."),
    _("Sign what it supports with --stage, or state why you sign more with --reason."),
)
no_stage = error(_("The report supports no extension of '{name}', so there is no stage to sign."))
nobody_named = error(_("Name the person who decides, with --by."))
nothing_to_withdraw = error(_("'{name}' has no such decision in force."))
signed = reason(
    when(
        "old",
        _("Decision {number}: the limit by {counter} goes from {old:amount 6} to {new:amount 6}."),
        _("Decision {number}: it may run {new:amount 6} further."),
    ),
    _("Signed by {by} on {day}."),
    when("reason", _("It went beyond what the report supported. The reason given: {reason}")),
)
withdrawn = reason(
    _("Decision {number} was withdrawn by {by} on {day}."), when("reason", _("The reason given: {reason}"))
)

# Watching

_since = _(
    "At signing, the data supported {then:least}, with {failures_then:# failure|# failures} on record. "
    "They now support {now:least}, with {failures_now:count}."
)
state = reason(
    by(
        "state",
        stands=_("The data still support the {extension:amount 6} signed."),
        in_doubt=_("The data do not show that the {extension:amount 6} signed are safe."),
        refuted=_("The data now rule out the {extension:amount 6} signed."),
    ),
    _since,
)
no_lives = reason(_("It cannot be judged again, as the data give no life for it."))
decision_in_doubt = warning(
    _("Decision {number}, to {limit:amount 6}, is in doubt. {state}"),
    advice=_("Look into it. Its limit stays in force until `fleetlife withdraw` ends it."),
)
decision_refuted = warning(
    _("Decision {number}, to {limit:amount 6}, is refuted. {state}"),
    advice=_("Withdraw it with `fleetlife withdraw`. Until then its limit stays in force."),
)

# Declared against observed

declared = reason(
    by(
        "figure",
        mtbf=_("The declared mean time between failures is {declared:amount 6}."),
        gamma_life=_("The declared {gamma:percent} life is {declared:amount 6}."),
    ),
    by(
        "word",
        confirmed=_(
            "Service confirms it: with {confidence:percent} confidence it is at least {lower:least}."
        ),
        refuted=_("Service refutes it: with {confidence:percent} confidence it is at most {upper:amount}."),
        not_yet_known=_(
            "Service cannot tell yet: with {confidence:percent} confidence it is at least {lower:least}."
        ),
    ),
)
declared_refuted = warning(
    _("{comparison}"), advice=_("Take it up with the maker, and plan on the observed.")
)
