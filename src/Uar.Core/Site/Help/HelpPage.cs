using System.ComponentModel.DataAnnotations;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Help;

/// <summary>A public page in Markdown. The one named <see cref="Instructions"/> takes the place of the workflows folder's file.</summary>
public sealed class HelpPage : Revised
{
    public const string Instructions = "instructions";
    public const int LongestText = 20_000;
    public const int MostPages = 50;

    [Key]
    public required string Slug { get; init; }

    public required string Title { get; set; }

    public required string Text { get; set; }

    /// <summary>When it was last saved. Null for instructions that are read from the file.</summary>
    public DateTimeOffset? UpdatedAt { get; set; }

    public string? UpdatedBy { get; set; }

    public static string PathOf(string slug) => slug == Instructions ? "/instructions" : $"/help/{slug}";
}
