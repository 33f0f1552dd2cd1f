"""Who may open each route, from docs/confidentiality.md. Nothing here reads the policy."""

PILOTS = frozenset({"pilot", "blind pilot"})
STAFF = PILOTS | {"coordinator"}
SIGHTED_STAFF = STAFF - {"blind pilot"}
ANALYSTS = frozenset({"analyst", "analysing lab"})
EVALUATORS = SIGHTED_STAFF | ANALYSTS
LABS = frozenset({"lab", "other lab", "analysing lab", "withdrawn lab"})
INSIDERS = STAFF | LABS
MEMBERS = INSIDERS | {"analyst", "reviewer"}
SIGNED_IN = MEMBERS | {"outsider", "owner", "ended"}
EVERYBODY = SIGNED_IN | {"nobody"}
# The ids in the walk are those of "lab".
LAB_AND_STAFF = STAFF | {"lab"}
LAB_AND_SIGHTED = SIGHTED_STAFF | {"lab"}

# A name holds for every method, unless "name.METHOD" is listed too.
_TABLE = [
    # Of the scheme, "pilot" is the staff. Every lab but that of "blind pilot" is a member.
    (PILOTS, {"schemes": "start", "api": "start-scheme"}),
    (EVERYBODY, {"schemes": "enrol application"}),
    (SIGNED_IN, {"api": "list-schemes"}),
    (
        LABS | {"pilot"},
        {"schemes": "index", "api": "list-rounds list-scheme-members list-follow-ups"},
    ),
    (
        frozenset({"pilot", "lab"}),
        {"schemes": "history history-pdf", "api": "get-history download-history"},
    ),
    (frozenset({"lab"}), {"schemes": "follow-up", "api": "record-follow-up"}),
    (
        frozenset({"pilot"}),
        {
            "schemes": """next-round settings add-staff end-staff members add-member member leave
                enter admit match answer enrolment decide""",
            "records": "export-scheme",
            "api": """rename-scheme get-scheme-overview list-rounds.POST enter-members
                list-scheme-staff list-possible-staff end-scheme-staff list-scheme-members.POST
                change-scheme-member admit-person list-unmatched-labs get-enrolment
                list-applications decide-application answer-follow-up export-scheme
                list-scheme-changes""",
        },
    ),
    (INSIDERS, {"correspondence": "index", "api": "list-messages"}),
    (LAB_AND_STAFF, {"correspondence": "thread", "api": "list-messages.POST"}),
    (LAB_AND_SIGHTED, {"correspondence": "file", "api": "download-message-file"}),
    (
        STAFF,
        {
            "correspondence": "circular remind wording file-mail",
            "api": "file-mail send-circular remind-late-labs get-mail-wording",
        },
    ),
    (
        EVERYBODY,
        {
            "": "health password-reset",
            "participants": "sign-in code sign-out new-password pilot",
            "roster": "join",
            "circulation": "feed",
            "reports": "public public-file",
            "demo": "enter",
            "api": "schema docs",
        },
    ),
    # The first account exists, the demo was not entered, and two routes only say "no such route".
    (frozenset(), {"participants": "owner", "demo": "roles", "api": "None"}),
    (
        SIGNED_IN,
        {
            "": "home session calculator calculator-curve calculator-model",
            "participants": "account two-factor change-password tokens",
            "api": "list-comparisons accept-invitation list-saved-styles",
        },
    ),
    (frozenset({"owner"}), {"participants": "pilots remove-pilot", "": "status test-mail"}),
    (
        frozenset({"owner", "pilot"}),  # The accounts that may create comparisons.
        {"protocol": "create", "records": "import", "api": "list-comparisons.POST"},
    ),
    (
        MEMBERS,  # Where a route names a report or a job, `rows` narrows this down.
        {
            "comparisons": "index job job-retry job-cancel",
            "reports": "index file changes scores version",
            "api": """get-comparison get-job retry-job cancel-job
                list-reports list-own-scores get-report download-report-file
                list-comments list-approvals list-appeals""",
        },
    ),
    (STAFF | ANALYSTS, {"comparisons": "open-results", "api": "open-results"}),
    (
        MEMBERS - {"reviewer"},
        {
            "protocol": "index version attachment",
            "printing": "protocol protocol-version",
            "api": "get-protocol download-protocol list-protocol-versions",
        },
    ),
    (
        PILOTS,
        {
            "protocol": """publish identity terms checklists add-section section move-section
                remove-section add-artefact artefact remove-artefact add-measurand measurand
                remove-measurand analytes add-attachment remove-attachment""",
            "circulation": "own-artefacts",
            "api": """get-comparison.PATCH change-terms set-checklist-steps add-artefact
                change-artefact add-measurand change-measurand add-section replace-section
                save-analytes list-protocol-versions.POST""",
        },
    ),
    (
        INSIDERS,
        {
            "roster": "index links",
            "circulation": "index history old-plan case label events calendars",
            "submissions": "index change",
            "budgets": "index",
            "reports": "appeals",
            "api": """list-acceptances list-labs list-invitations list-loops list-visits list-events
                list-incidents list-submissions list-documents list-change-requests list-budgets
                list-check-requests""",
        },
    ),
    (
        STAFF,
        {
            "roster": """add-labs invite-labs redraw-codes edit-lab reinstate remove-lab invite
                member add-role replace end-role""",
            "circulation": """generate cancel-unplaced replan insert pilot-check reorder delay
                cancel remove edit actual carnet answer new-event edit-event retract-event
                retract-receipt retract-shipment""",
            "workbench": "planning",
            "api": """list-labs.POST get-lab.PATCH get-lab.DELETE withdraw-lab.DELETE list-members
                set-own-lab set-carnet list-visits.POST record-dates change-schedule
                list-events.POST correct-event answer-incident retract-receipt retract-shipment""",
        },
    ),
    (
        STAFF,
        {
            "circulation": """dates items assign dispatch dispatch-one packing-list parcel-labels
                replace-item extend""",
            "api": """get-distribution.PUT list-items.POST remove-items assign-items dispatch-items
                replace-item give-more-time""",
        },
    ),
    (SIGHTED_STAFF, {"circulation": "item-values", "api": "list-item-values"}),
    (INSIDERS, {"api": "get-distribution list-items"}),
    (MEMBERS, {"api": "list-lab-reports"}),
    (
        SIGHTED_STAFF,  # Only in an audit: see `AUDIT_ROUTES`.
        {
            "reports": "visit artefact-check retract-check",
            "api": """list-audited-visits release-lab-report list-artefact-checks
                retract-artefact-check""",
        },
    ),
    (
        LAB_AND_STAFF,
        {
            "roster": "lab register withdraw invite-to-lab renew revoke",
            "circulation": """visit receipt shipment incident add-photos delivery-form photo
                switch-feed""",
            "api": """get-lab withdraw-lab get-registration list-invitations.POST cancel-invitation
                get-receipt-checklist get-shipment-checklist report-incident""",
        },
    ),
    (
        LAB_AND_SIGHTED,
        {
            "submissions": """form workbook grid revisions receipt original document
                joint joint-workbook joint-grid""",
            "budgets": "lab enter attach detail file",
            "screening": "request",
            "reports": "approve-for",
            "api": """download-blank-form preview-form submit-form withdraw-form attach-document
                withdraw-document download-blank-joint-form preview-joint-form submit-joint-form
                get-submission download-submission download-document answer-change-request
                retract-change-request list-budgets.POST attach-budget download-budget
                confirm-results list-approvals.POST""",
        },
    ),
    (
        frozenset({"lab"}),
        {
            "participants": "revoke-token",
            "protocol": "accept",
            "submissions": "draft",
            "api": "list-acceptances.POST list-appeals.POST",
        },
    ),
    (
        frozenset({"pilot"}),  # The draft and the saved style in the walk are this person's.
        {
            "submissions": "import-draft",
            "reports": "saved-style",
            "api": "delete-saved-style apply-saved-style",
        },
    ),
    (frozenset({"reviewer"}), {"reports": "approve"}),
    (
        EVALUATORS,
        {
            "workbench": """index evaluate decisions exclude invalidate correct traceable covariance
                unscored undo scenarios add-scenario evaluate-all check-dependence change-scenario
                retire-scenario stability point plot method transfer-standard assigned-values
                drop item-studies""",
            "api": """list-labels list-scenarios retire-scenario list-evaluations get-evaluation
                list-evaluated-points get-evaluated-point list-decisions get-item-studies
                allow-for-items""",
        },
    ),
    (
        SIGHTED_STAFF,
        {
            "submissions": "import",
            "screening": "index form",
            "workbench": "claims link link-published take-claims claim",
            "reports": """draft contents section section-preview settings add-picture picture
                add-reference reference check release discard preview record-approval answer decide
                switch-public outline add-section rename-section style keep-style
                word word-return sign unsign""",
            "records": "index resend outbox check export",
            "api": """export-comparison settle-change-request screen-forms list-check-requests.POST
                close-check-request get-report-settings list-report-sections write-report-section
                list-reports.POST make-working-draft get-report.DELETE release-report
                answer-comment answer-appeal list-outline change-outline-section get-report-style
                keep-report-style list-word-returns get-word-changes take-word-changes
                add-signed-pdf remove-signatures""",
        },
    ),
]
_ALLOWED = {
    f"{namespace}:{name}".lstrip(":"): people
    for people, namespaces in _TABLE
    for namespace, names in namespaces.items()
    for name in names.split()
}
NAMES = {key.partition(".")[0] for key in _ALLOWED}


def allowed(name, method, kind):
    if kind == "proficiency-test" and name in ("circulation:history", "circulation:old-plan"):
        return STAFF  # The participants are not listed.
    return _ALLOWED.get(f"{name}.{method}", _ALLOWED[name])


def readers(version):
    """Who may read a report, or its files that are not one lab's own."""
    if version.visit_id:  # In an audit, there is only the lab's own file.
        return frozenset()
    if not version.released_at:
        return SIGHTED_STAFF
    if version.stage == "final":
        return MEMBERS
    taking_part = INSIDERS - {"withdrawn lab"}
    if version.comparison.kind == "proficiency-test":
        return taking_part | {"analyst"}
    return taking_part | ({"reviewer"} if version.stage == "draft-b" else set())
