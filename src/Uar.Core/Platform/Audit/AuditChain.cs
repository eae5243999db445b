using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>The single row that holds the end of the audit log's hash chain. Its revision lets one node at a time extend it.</summary>
public sealed class AuditChain : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    public long Sequence { get; set; }

    public string Seal { get; set; } = "";

    /// <summary>
    /// The input of the next seal; see <see cref="AuditKeys.LinkAfter"/>. Sealing does not check it: a forged value makes the next seal
    /// fail verification.
    /// </summary>
    public string Link { get; set; } = "";
}
