using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

internal static class VpnHolders
{
    public const string Field = "directoryUsername";

    /// <summary>The directory account that an admin names as a record's holder.</summary>
    public static async Task<DirectoryAccount> RequireHolderAsync(this IDirectory directory, string? typed, CancellationToken ct)
    {
        var username = UserText.Required(typed, Field, VpnFields.LongestName, "Give the username in the directory.").ToLowerInvariant();
        var missing = $"The directory has no account '{username}'.";
        return await directory.FindByUsernameAsync(username, ct)
            ?? throw new RefusalException(RefusalKind.NotFound, missing) { Errors = new Dictionary<string, string> { [Field] = missing } };
    }
}
