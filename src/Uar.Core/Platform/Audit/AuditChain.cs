using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>The end of the chain, in one row. Its revision lets one node at a time extend it.</summary>
public sealed class AuditChain : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    public long Sequence { get; set; }

    public string Seal { get; set; } = "";

    /// <summary>See <see cref="AuditKeys.LinkAfter"/>. The sealer takes it on trust: a forged one breaks the next seal.</summary>
    public string Link { get; set; } = "";
}
