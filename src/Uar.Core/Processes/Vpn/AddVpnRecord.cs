using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

/// <summary>Adds a record by hand. It starts pending.</summary>
[Scoped]
public sealed class AddVpnRecord(UnitOfWork work, Gate gate, IDirectory directory, VpnChanges changes, PendingRecordsMail mail)
{
    public async Task<VpnRecord> RunAsync(NewVpnRecord wanted, string? directoryUsername, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var holder = string.IsNullOrWhiteSpace(directoryUsername) ? null : await directory.RequireHolderAsync(directoryUsername, ct);
        if (string.IsNullOrWhiteSpace(wanted.Email))
        {
            throw RefusalException.Invalid("email", "Give the person's e-mail address.");
        }

        return await work.RunAsync(
            async () =>
            {
                var record = await changes.AddAsync(wanted with { Holder = holder, Active = false }, "Added by hand", admin, ct);
                mail.Send([record], admin);
                return record;
            },
            ct);
    }
}
