"""Who should be let in where. Written from the roles' jobs, not from the views, and complete: see test_routes.py."""

import re
from dataclasses import dataclass

OPERATOR, LABORATORY, ACCOUNTANT = {"operator"}, {"laboratory"}, {"accountant"}
METROLOGIST, MANAGER, ADMIN = {"metrologist"}, {"manager"}, {"admin"}
STAFF = OPERATOR | LABORATORY | ACCOUNTANT | METROLOGIST | MANAGER | ADMIN | {"auditor"}
ANYONE = STAFF | {"anonymous"}
NOBODY = set()
# The site manager stands in for the accountant, except in signing acts.
BOOKKEEPERS = ACCOUNTANT | MANAGER


@dataclass(frozen=True)
class Rule:
    read: set
    write: set

    def allows(self, person, method):
        return person in (self.read if method == "get" else self.write)


RULES = {}


def rule(read, write, **names_by_namespace):
    """`act-{list,pdf}` stands for `act-list act-pdf`."""
    for namespace, names in names_by_namespace.items():
        for stem, endings in re.findall(r"([\w-]+)(?:\{(.*?)\})?", names):
            for ending in endings.split(","):
                name = f"{namespace}:{stem}{ending}".removeprefix("root:")
                assert name not in RULES, name
                RULES[name] = Rule(read, write)


def forms_of(roles, **names):
    """Only these roles may open or send them."""
    rule(roles, roles, **names)


def changed_by(roles, **names):
    """All the site's people may read them."""
    rule(STAFF, roles, **names)


rule(ANYONE, NOBODY, root="health", api="schema docs", schedule="feed")
rule(ANYONE, ANYONE, farm="first_start login")
rule(NOBODY, ANYONE, farm="logout language")
# Only a device's token opens it.
rule(NOBODY, NOBODY, api="telemetry-batch-list")

changed_by(
    NOBODY,
    farm="home search audit sites site products tanks tank counterparties contracts",
    tables="tables table rows file",
    protocols="list blank protocol download",
    instruments="register blank instrument scan",
    schedule="list year year_pdf year_xlsx ics plan tank scan base_heights base_height check act",
    labs="queue samples sample analysis passport_pdf trends import_blank indicators methods limits",
    gaugings="list gauging calc_input",
    journal="journal cards shifts shift shift_pdf",
    operations="list operation calc_input",
    acts="list awaiting act pdf xlsx csv calc_input doubtful_gaugings discrepancy discrepancy_{list,pdf}",
    planning="planner calculator",
    balance="stock balance chart documents changes change",
    stocktaking="list stocktaking inventory_pdf comparison_pdf norms norm_blank",
    corrections="pending",
    imports="list blank",
    telemetry="live card_lines tank now trends protocol alarms comparisons devices device",
    about="about",
    api="""user-me auditentry-{list,detail} calibration-table-{file,review} protocol-{blank,file} selfcheck-list
    instrument-doubtful-periods instrumentverification-{detail,scan} gaugesetting-{list,detail} repair-detail
    schedule-{list,crowding,ics,pdf,xlsx,year} tankverification-{detail,scan} base-height-{list,detail}
    baseheightcheck-{detail,pdf} baseheightevent-{list,detail} sample-{trends,detail} analysis-{list,detail,pdf}
    gauging-{detail,calculation} shift-{detail,print-pdf} journal journal-{pdf,xlsx} overview
    operation-{calculation,discrepancy} act-{detail,awaiting,calculation,csv,pdf,xlsx} justification-detail
    discrepancyact-{detail,pdf} productchange-{list,detail}
    sample-trace-trace instrument-trace-trace gauging-trace-trace books-{balance,documents,stock}
    unexplainedchange-{list,detail} stocktaking-{comparison-pdf,inventory-pdf,sheet}
    recalculation-{list,detail,acts,changes} journalimport-{detail,rows} telemetry-watch-list
    telemetry-tank-{list,detail,readings} telemetry-alarm-{list,detail} telemetry-comparison-{list,detail}
    telemetry-protocol-{list,detail,pdf}""",
)
# One's own things, and questions that save nothing.
changed_by(
    STAFF,
    farm="notifications password tokens",
    schedule="feeds",
    api="""calendarfeed-list calibrate-list calculate-{list,density,level,plan} gauging-preview""",
)
# The farm's token and calendar address are the metrologist's own.
OWNED = {"farm:token_revoke", "schedule:feed_revoke", "api:calendarfeed-detail", "api:calendarfeed-revoke"}
forms_of(METROLOGIST | ADMIN, farm="token_revoke", schedule="feed_revoke", api="calendarfeed-{detail,revoke}")

forms_of(
    ADMIN,
    farm="people site_{add,edit} person_{add,edit} product_{add,edit} tank_{add,edit} counterparty_{add,edit} "
    "contract_{add,edit} product_withdraw",
    telemetry="device_{add,edit,remove,test} token token_revoke channel_{add,copy,edit,remove}",
    upkeep="status back_up",
    api="user-{list,detail} status-{list,backup}",
)
changed_by(
    ADMIN,
    api="""site-{list,detail} product-{list,detail} tank-{list,detail} counterparty-{list,detail}
    contract-{list,detail} productchange-withdraw
    telemetry-device-{list,detail,copy-channels,test,token} telemetry-channel-{list,detail}""",
)

forms_of(
    METROLOGIST,
    tables="add read row decide confirm discard approve correct",
    protocols="add general part import finish unfit discard correct table",
    instruments="add import edit verify levelling comparison zero attach withdraw repair_withdraw",
    schedule="plan_{edit,cancel,instrument,tank,base_height} verify attach withdraw measure cause_removed correct "
    "establish",
)
changed_by(
    METROLOGIST,
    api="""calibration-table-{list,upload,detail,approve,confirm,correct,decide,read-again}
    protocol-{list,detail,correct,finish,import-file,table,unfit}
    instrument-{list,import-register,detail,comparison,levelling,zero} instrumentverification-{list,attach,withdraw}
    repair-withdraw verification-plan-{list,detail,cancel} tankverification-{list,attach,withdraw}
    base-height-cause-removed baseheightcheck-{list,establish}""",
)
forms_of(METROLOGIST | MANAGER, instruments="repair", schedule="repair")
changed_by(METROLOGIST | MANAGER, api="repair-list")
forms_of(METROLOGIST | MANAGER | ADMIN, schedule="settings")
changed_by(METROLOGIST | MANAGER | ADMIN, api="schedule-reminders-and-limits")
forms_of(METROLOGIST | BOOKKEEPERS, corrections="try_table")
changed_by(METROLOGIST | BOOKKEEPERS, api="recalculation-try-table")

forms_of(
    LABORATORY,
    labs="sample_{cancel,finish} results approve discard import import_preview methods_confirm limits_confirm",
)
rule(NOBODY, LABORATORY, labs="results_check")
changed_by(
    LABORATORY,
    api="sample-{import-results,cancel,finish,results} analysis-{approve,discard} limit-confirm method-confirm",
)
# The operator takes the sample.
forms_of(LABORATORY | OPERATOR, labs="sample_add")
changed_by(LABORATORY | OPERATOR, api="sample-list")
forms_of(LABORATORY | ADMIN, labs="indicator_{add,edit} method_{add,edit} limit_{add,edit}")
changed_by(LABORATORY | ADMIN, api="indicator-{list,detail} limit-{list,detail} method-{list,detail}")

forms_of(OPERATOR, gaugings="add", journal="open_shift", operations="open close", telemetry="sign")
changed_by(OPERATOR, api="gauging-list shift-list operation-{list,close} telemetry-tank-sign")
forms_of(OPERATOR | MANAGER, journal="hand_over", telemetry="acknowledge")
changed_by(OPERATOR | MANAGER, api="shift-hand-over telemetry-alarm-acknowledge")
forms_of(OPERATOR | BOOKKEEPERS, corrections="correct_gauging cancel_gauging", operations="papers cancel pumping_end")
changed_by(
    OPERATOR | BOOKKEEPERS,
    api="gauging-{cancel,correct} effect-{cancel-gauging,correct-gauging} operation-{detail,cancel,pumping-end}",
)
forms_of(OPERATOR | LABORATORY | BOOKKEEPERS, operations="name_sample")
changed_by(OPERATOR | LABORATORY | BOOKKEEPERS, api="operation-sample")
changed_by(LABORATORY | BOOKKEEPERS, api="effect-{approve-retest,cancel-sample}")

forms_of(ACCOUNTANT, acts="issue correct annul discrepancy_{issue,annul}")
changed_by(ACCOUNTANT, api="act-{list,draft,annul,correct} discrepancyact-{list,annul}")
forms_of(
    BOOKKEEPERS,
    operations="write_off",
    balance="explain",
    stocktaking="add edit gaugings pipe_{add,edit,delete} approve discard norm_{add,import,confirm,edit,delete}",
    imports="upload",
)
changed_by(
    BOOKKEEPERS,
    corrections="recalculation",
    imports="import",
    api="""operation-write-off unexplainedchange-explain stocktaking-{list,detail,approve,gaugings} pipe-{list,detail}
    lossnorm-{list,import-file,detail} recalculation-confirm journalimport-{list,check,confirm}""",
)

forms_of(MANAGER, acts="give_reason", stocktaking="reopen")
changed_by(MANAGER, api="justification-list stocktaking-reopen")
forms_of(MANAGER | METROLOGIST | ADMIN, telemetry="watch")
changed_by(MANAGER | METROLOGIST | ADMIN, api="telemetry-watch-detail")
