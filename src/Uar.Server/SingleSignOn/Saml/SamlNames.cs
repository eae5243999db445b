using System.Security.Cryptography.Xml;

namespace Uar.Server.SingleSignOn.Saml;

internal static class SamlNames
{
    public const string Assertion = "urn:oasis:names:tc:SAML:2.0:assertion";
    public const string Metadata = "urn:oasis:names:tc:SAML:2.0:metadata";
    public const string Post = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST";
    public const string Redirect = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect";

    public const string SubjectId = "urn:oasis:names:tc:SAML:attribute:subject-id";
    public const string PairwiseId = "urn:oasis:names:tc:SAML:attribute:pairwise-id";
    public const string PrincipalName = "urn:oid:1.3.6.1.4.1.5923.1.1.1.6";
    public const string Mail = "urn:oid:0.9.2342.19200300.100.1.3";
    public const string DisplayName = "urn:oid:2.16.840.1.113730.3.1.241";

    public static readonly string[] SignatureAlgorithms =
        [SignedXml.XmlDsigRSASHA256Url, SignedXml.XmlDsigRSASHA384Url, SignedXml.XmlDsigRSASHA512Url];

    public static readonly string[] Canonicalizations = [SignedXml.XmlDsigExcC14NTransformUrl];
}
