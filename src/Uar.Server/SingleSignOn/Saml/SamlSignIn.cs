using System.Security.Cryptography.X509Certificates;
using System.ServiceModel.Security;
using ITfoxtec.Identity.Saml2;
using ITfoxtec.Identity.Saml2.Schemas;
using Microsoft.IdentityModel.Tokens.Saml2;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Sessions;

namespace Uar.Server.SingleSignOn.Saml;

/// <summary>
/// The three steps of a SAML sign-in. The provider's cross-site POST carries none of our cookies, so its answer is validated and put into a
/// cookie, and is matched with the browser's own request only after a redirect.
/// </summary>
public sealed partial class SamlSignIn(
    ProviderMetadata metadata,
    OwnMetadata own,
    SealedCookies cookies,
    SignInByClaims signIn,
    UnitOfWork work,
    LinkStore links,
    SamlSettings saml,
    RoleSettings roles,
    ILogger<SamlSignIn> log)
{
    /// <returns>Where to send the browser.</returns>
    public async Task<string> BeginAsync(string? destination, CancellationToken ct)
    {
        await signIn.AdmitAsync(ct);
        var request = new Saml2AuthnRequest(ConfigurationOf(await metadata.GetAsync(ct)))
        {
            AssertionConsumerServiceUrl = new Uri(own.AnswerUrl),
            ProtocolBinding = new Uri(SamlNames.Post),
        };
        cookies.Put(new SamlRequest(request.IdAsString, destination), TimeSpan.FromMinutes(30));
        return new Saml2RedirectBinding().Bind(request).RedirectLocation.OriginalString;
    }

    public async Task ReceiveAsync(string? response, CancellationToken ct)
    {
        await signIn.AdmitAsync(ct);
        var provider = await metadata.GetAsync(ct);
        var configuration = ConfigurationOf(provider);
        using var certificate = await own.CertificateAsync(ct);
        configuration.DecryptionCertificates.Add(certificate);
        SamlAnswer answer;
        try
        {
            answer = Read(response, configuration, provider);
        }
        catch (Exception error)
        {
            // Every failure looks the same to the sender, because different errors would help an attacker to decrypt an answer.
            LogFailure(log, error.GetBaseException().Message);
            answer = new SamlAnswer(RequestId: null, Claims: null, Objection: null);
        }

        cookies.Put(answer, TimeSpan.FromMinutes(2));
    }

    /// <summary>Where the visitor was going.</summary>
    public string? Destination => cookies.Read<SamlRequest>()?.Destination;

    public async Task<IdentityClaims> FinishAsync(CancellationToken ct)
    {
        await signIn.AdmitAsync(ct);
        var (answer, request) = (cookies.Take<SamlAnswer>(), cookies.Take<SamlRequest>());
        if (answer is not { Claims: { } claims } || answer.RequestId != request?.Id || request is null)
        {
            throw await signIn.RefuseAsync(
                answer?.Objection is null ? RefusalKind.Invalid : RefusalKind.Denied,
                answer?.Objection ?? ProviderSignIn.NotConfirmed, username: null, ct);
        }

        await work.RunAsync(() => links.SpendChallengeAsync(request.Id, ct), ct);
        return claims;
    }

    [LoggerMessage(Level = LogLevel.Warning, Message = "A SAML answer was refused: {Cause}")]
    private static partial void LogFailure(ILogger log, string cause);

    private Saml2Configuration ConfigurationOf(SamlProvider provider) => new()
    {
        Issuer = own.EntityId,
        AllowedAudienceUris = [own.EntityId],
        AllowedIssuer = provider.EntityId,
        SingleSignOnDestination = provider.SignOnUrl,
        SignatureValidationCertificates = [.. provider.Keys],
        SignatureValidationAlgorithms = [.. SamlNames.SignatureAlgorithms],
        CertificateValidationMode = X509CertificateValidationMode.None,
        RevocationMode = X509RevocationMode.NoCheck,
    };

    /// <summary>The library checks signature, audience and times. The rest is read from the assertion, which is always signed.</summary>
    private SamlAnswer Read(string? posted, Saml2Configuration configuration, SamlProvider provider)
    {
        var post = new ITfoxtec.Identity.Saml2.Http.HttpRequest { Method = "POST", Form = new() { ["SAMLResponse"] = posted } };
        var (binding, unverified, response) =
            (new Saml2PostBinding(), new Saml2AuthnResponse(configuration), new Saml2AuthnResponse(configuration));
        binding.ReadSamlResponse(post, unverified);
        if (unverified.Status != Saml2StatusCodes.Success)
        {
            return new SamlAnswer(RequestId: null, Claims: null, ProviderSignIn.Cancelled);
        }

        binding.Unbind(post, response);
        var assertion = response.Saml2SecurityToken.Assertion;
        if (assertion.Issuer.Value != provider.EntityId || (response.Destination?.OriginalString ?? own.AnswerUrl) != own.AnswerUrl
            || assertion.Subject.SubjectConfirmations.ToList() is not [{ SubjectConfirmationData: { InResponseTo.Value: var requestId } data } only]
            || only.Method.OriginalString != "urn:oasis:names:tc:SAML:2.0:cm:bearer" || data.Recipient?.OriginalString != own.AnswerUrl)
        {
            throw new FormatException("It is from another issuer, for another address, or answers no request.");
        }

        var attributes = assertion.Statements.OfType<Saml2AttributeStatement>().SelectMany(statement => statement.Attributes)
            .SelectMany(attribute => attribute.Values, (attribute, value) => (attribute.Name, value))
            .ToLookup(pair => pair.Name, pair => pair.value.Trim());
        var (claims, objection) = ClaimsOf(attributes, provider);
        return new SamlAnswer(requestId, claims, objection);
    }

    private (IdentityClaims? Claims, string? Objection) ClaimsOf(ILookup<string, string> attributes, SamlProvider provider)
    {
        bool IsInScope(string? value) => value?.Split('@') is [[_, ..], var scope] && provider.Scopes.Contains(IdentityClaims.Lower(scope));
        string[] identifiers = [SamlNames.SubjectId, SamlNames.PairwiseId, SamlNames.PrincipalName];
        if (identifiers.FirstOrDefault(attributes.Contains) is not { } identifier)
        {
            return (null, $"{ProviderCheck.Service} sent neither subject-id nor eduPersonPrincipalName. Ask an administrator.");
        }

        if (identifiers.Where(attributes.Contains).Any(name => attributes[name].ToList() is not [var value] || !IsInScope(value)))
        {
            return (null, $"{ProviderCheck.Service} may vouch only for people at {string.Join(" or ", provider.Scopes)}, and named another.");
        }

        var (subject, email) = (IdentityClaims.Lower(attributes[identifier].Single()), attributes[SamlNames.Mail].FirstOrDefault());
        var name = attributes[SamlNames.PrincipalName].SingleOrDefault();
        var claims = new IdentityClaims(
            provider.EntityId, $"{identifier} {subject}", IdentityClaims.Lower(name ?? email ?? subject.Replace('=', '-')),
            attributes[SamlNames.DisplayName].FirstOrDefault(), email, EmailIsVerified: IsInScope(email),
            roles.Giving(saml.RoleAttributes.SelectMany(attribute => attributes[attribute])));
        return (claims with { UsernameIsVerified = name is not null }, null);
    }

    private sealed record SamlRequest(string Id, string? Destination);

    /// <param name="Objection">Why there are no claims, if that is safe to tell the visitor.</param>
    private sealed record SamlAnswer(string? RequestId, IdentityClaims? Claims, string? Objection);
}
