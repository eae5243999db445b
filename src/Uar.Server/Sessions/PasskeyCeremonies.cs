using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Fido2NetLib;
using Fido2NetLib.Objects;
using Uar.Core.People.Passkeys;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Sessions;

/// <summary>
/// WebAuthn's two ceremonies: registering a passkey, and authenticating with one. Each needs the device's PIN or biometrics.
/// </summary>
public sealed partial class PasskeyCeremonies(
    SiteSettings site,
    SealedCookies cookies,
    OwnPasskeys own,
    UsePasskey use,
    BrowserSession session,
    TimeProvider clock,
    ILogger<PasskeyCeremonies> log)
{
    private const string NotConfirmed = "We could not confirm this passkey. Please try again.";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    /// <summary>The origin for passkeys, which need a host name. A loopback IP address is replaced by localhost.</summary>
    public static Uri OriginOf(SiteSettings site) => new Uri(site.Url) is { IsLoopback: true, HostNameType: not UriHostNameType.Dns } url
        ? new UriBuilder(url) { Host = "localhost" }.Uri
        : new Uri(site.Url);

    /// <returns>The options for the browser, as JSON.</returns>
    public async Task<string> BeginAddingAsync(CancellationToken ct)
    {
        var list = await own.BeginAsync(ct);
        return Keep(Party().RequestNewCredential(new RequestNewCredentialParams
        {
            User = new Fido2User { Id = HandleOf(list.PersonId), Name = list.Username, DisplayName = list.Name },
            ExcludeCredentials = [.. list.Items.Select(key => new PublicKeyCredentialDescriptor(Base64Url.DecodeFromChars(key.Id)))],
            AuthenticatorSelection = new()
            {
                ResidentKey = ResidentKeyRequirement.Required,
                UserVerification = UserVerificationRequirement.Required,
            },
            AttestationPreference = AttestationConveyancePreference.None,
        }).ToJson());
    }

    public Task<PasskeyView> FinishAddingAsync(string? name, JsonElement answer, CancellationToken ct)
    {
        var asked = cookies.Take<PasskeyChallenge>()?.Options;
        return own.AddAsync(
            asked,
            async personId =>
            {
                var made = await CheckAsync(
                    () => Party().MakeNewCredentialAsync(
                        new MakeNewCredentialParams
                        {
                            AttestationResponse = answer.Deserialize<AuthenticatorAttestationRawResponse>()!,
                            OriginalOptions = CredentialCreateOptions.FromJson(asked!),
                            IsCredentialIdUniqueToUserCallback = (made, _) =>
                                Task.FromResult(made.User.Id.SequenceEqual(HandleOf(personId))),
                        },
                        ct),
                    ct);
                return new Passkey
                {
                    Id = Base64Url.EncodeToString(made.Id),
                    PersonId = personId,
                    Name = UserText.Optional(name, "name", 60)?.ReplaceLineEndings(" ") ?? "Passkey",
                    PublicKey = made.PublicKey,
                    SignCount = made.SignCount,
                    AddedAt = clock.GetUtcNow(),
                };
            },
            ct);
    }

    /// <inheritdoc cref="BeginAddingAsync"/>
    public async Task<string> BeginShowingAsync(CancellationToken ct)
    {
        await use.AdmitAsync(ct);
        return Keep(Party()
            .GetAssertionOptions(new GetAssertionOptionsParams { UserVerification = UserVerificationRequirement.Required }).ToJson());
    }

    public async Task<Principal?> FinishShowingAsync(JsonElement answer, CancellationToken ct)
    {
        await use.AdmitAsync(ct);
        var asked = cookies.Take<PasskeyChallenge>()?.Options;
        var (shown, id) = await CheckAsync(
            () => Task.FromResult(answer.Deserialize<AuthenticatorAssertionRawResponse>() is { RawId: { } raw } read
                ? (read, Base64Url.EncodeToString(raw))
                : throw new JsonException("It names no credential.")),
            ct);
        async Task<long> VerifyAsync(Passkey key) => (await CheckAsync(
            () => Party().MakeAssertionAsync(
                new MakeAssertionParams
                {
                    AssertionResponse = shown,
                    OriginalOptions = AssertionOptions.FromJson(asked!),
                    StoredPublicKey = key.PublicKey,
                    StoredSignatureCounter = (uint)key.SignCount,
                    IsUserHandleOwnerOfCredentialIdCallback = (user, _) =>
                        Task.FromResult(user.UserHandle.SequenceEqual(HandleOf(key.PersonId))),
                },
                ct),
            ct)).SignCount;
        return await use.RunAsync(id, asked!, VerifyAsync, session.UserAgent, ct) is { } started ? session.Keep(started) : null;
    }

    /// <summary>The WebAuthn user handle: a hash, because a person's id can exceed the limit of 64 bytes.</summary>
    private static byte[] HandleOf(string personId) => SHA256.HashData(Encoding.UTF8.GetBytes(personId));

    [LoggerMessage(Level = LogLevel.Warning, Message = "A passkey's answer was refused: {Cause}")]
    private static partial void LogRefusal(ILogger log, string cause);

    private Fido2 Party() => new(new Fido2Configuration
    {
        RPID = OriginOf(site).IdnHost,
        RPName = site.Name,
        Origins = new HashSet<string> { OriginOf(site).GetLeftPart(UriPartial.Authority) },
        ChallengeSize = 32,
    });

    private string Keep(string options)
    {
        cookies.Put(new PasskeyChallenge(options), Patience);
        return options;
    }

    /// <summary>
    /// Turns any error into a refusal: the answer is untrusted input, and the library throws many exception types for it.
    /// </summary>
    private async Task<T> CheckAsync<T>(Func<Task<T>> check, CancellationToken ct)
    {
        try
        {
            return await check();
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            LogRefusal(log, error.Message);
            throw await use.RefuseAsync(NotConfirmed, ct);
        }
    }

    private sealed record PasskeyChallenge(string Options);
}
