using System.ComponentModel.DataAnnotations.Schema;

namespace Uar.Core.Site.Settings;

/// <summary>
/// The site's logo, in at most one row. It is kept out of <see cref="SiteOptions"/>, which every node reads at each sweep.
/// </summary>
public sealed class SiteLogo
{
    public const int LargestKiB = 200;

    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    public required string Version { get; set; }

    public required string ContentType { get; set; }

    public required byte[] Image { get; set; }
}
