using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

public sealed class VpnComment
{
    public string Id { get; init; } = Ids.New();

    public required string RecordId { get; init; }

    public VpnRecord? Record { get; init; }

    public required string Text { get; init; }

    public required string Author { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }
}
