using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Settings;

[Scoped]
public sealed class ChangeLogo(UarDb db, OptionsEditor editor)
{
    private const string Field = "logo";

    public Task SetAsync(byte[] image, CancellationToken ct) => editor.ChangeAsync(
        "settings.changed",
        async options =>
        {
            var type = TypeOf(image);
            var version = Convert.ToHexStringLower(SHA256.HashData(image))[..16];
            var logo = await db.SiteLogos.SingleOrDefaultAsync(ct)
                ?? db.SiteLogos.Add(new SiteLogo { Version = version, ContentType = type, Image = image }).Entity;
            (logo.Version, logo.ContentType, logo.Image, options.LogoVersion) = (version, type, image, version);
        },
        ct);

    public Task RemoveAsync(CancellationToken ct) => editor.ChangeAsync(
        "settings.changed",
        async options =>
        {
            db.SiteLogos.RemoveRange(await db.SiteLogos.ToListAsync(ct));
            options.LogoVersion = null;
        },
        ct);

    // The first bytes decide, not the file's name. SVG is left out because it can hold scripts.
    private static string TypeOf(byte[] image) => image switch
    {
        [] => throw RefusalException.Invalid(Field, "Choose an image."),
        { Length: > SiteLogo.LargestKiB * 1024 } => throw RefusalException.Invalid(
            Field, $"A logo can have at most {SiteLogo.LargestKiB} KiB; this has {(image.Length + 1023) / 1024}. Scale it down."),
        [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A, _, ..] => "image/png",
        [0xFF, 0xD8, 0xFF, _, ..] => "image/jpeg",
        [0x52, 0x49, 0x46, 0x46, _, _, _, _, 0x57, 0x45, 0x42, 0x50, _, ..] => "image/webp",
        _ => throw RefusalException.Invalid(Field, "This is not a PNG, JPEG or WebP image. Export an SVG file as PNG first."),
    };
}
