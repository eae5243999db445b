using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Vpn;

namespace Uar.Core.Bulk.Sync;

/// <summary>Adopts one campus account. The plan can be hours old by now, so the person is read and judged again.</summary>
internal sealed class SyncRowSteps(
    IDirectory directory, PersonMatcher matcher, SyncRules rules, Adoptions adoptions, VpnChanges vpn, BatchVpnRecords records)
        : RowSteps<SyncRow>
{
    private Dictionary<string, DirectoryAccount> _accounts = [];

    public override int RowsAtATime => 25;

    protected override async Task PrepareAsync(List<SyncRow> rows, CancellationToken ct) =>
        _accounts = (await directory.FindByIdsAsync(rows.ConvertAll(row => row.DirectoryId!), ct)).ToDictionary(account => account.Id);

    protected override async Task<BatchRowState> ApplyAsync(SyncRow row, Principal admin, CancellationToken ct)
    {
        var (run, account) = ((SyncRun)row.Batch, _accounts.GetValueOrDefault(row.DirectoryId!));
        var plan = account is null
            ? SyncPlan.Skip("The account is no longer in the directory.")
            : (await rules.ReadAsync(run, account, ct))(await matcher.OneAsync(account, ct)).Within(row);
        (row.FormerGroups, row.GivesVpn, row.Note) = (plan.Groups, plan.GivesVpn, plan.Note);
        if (plan.State != BatchRowState.Waiting)
        {
            return plan.State == BatchRowState.Failed ? throw new StepFailedException(plan.Note!) : plan.State;
        }

        var until = DirectOrder.Typed(run.Until);
        if (plan.Groups.Count > 0)
        {
            var order = new DirectOrder(SyncRules.ResourceKey, until, run.Description) { OnlyGroups = plan.Groups };
            row.PersonId = (await adoptions.AdoptAsync(account!, order, admin, ct)).Request.PersonId;
        }

        if (plan.GivesVpn)
        {
            var wanted = new NewVpnRecord(account!.Username, account.Name, account.Email, SyncRules.Portal, until)
            {
                Holder = account,
                Active = true,
            };
            var record = await vpn.AddAsync(wanted, run.Description, admin, ct);
            (row.VpnRecordId, row.MadeId, row.PersonId) = (record.Id, record.Id, record.PersonId);
        }

        return BatchRowState.Done;
    }

    protected override Task<string?> TakeBackAsync(SyncRow row, Principal admin, CancellationToken ct) =>
        records.DeleteAsync(row.MadeId, ct);
}
