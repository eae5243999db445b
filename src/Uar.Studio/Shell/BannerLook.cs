using Uar.Core.Site.Banners;

namespace Uar.Studio.Shell;

/// <summary>How a type of banner is drawn. The label says in words what the colour shows.</summary>
public sealed record BannerLook(string Label, string Icon, string? Tone)
{
    public static IEnumerable<Choice> Choices => BannerTypes.All.Select(type => new Choice(type, Of(type).Label));

    public static BannerLook Of(string type) => type switch
    {
        BannerTypes.Warning => new("Warning", "alert-triangle", "note-wait"),
        BannerTypes.Error => new("Problem", "alert-circle", "note-bad"),
        BannerTypes.Success => new("Good news", "circle-check", "note-good"),
        _ => new("Information", "info-circle", null),
    };
}
