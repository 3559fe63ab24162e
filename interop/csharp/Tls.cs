using System;
using System.Linq;
using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Web.Services.Protocols;

/// <summary>P12 and CA name the files for a server with --tls.</summary>
static class Tls
{
    /// <summary>Gives the stub the user's certificate and returns it, or null if there is none.</summary>
    public static X509Certificate2 Apply(SoapHttpClientProtocol stub)
    {
        string p12 = Environment.GetEnvironmentVariable("P12");
        if (p12 == null) return null;
        var user = new X509Certificate2(p12, "changeit");
        stub.ClientCertificates.Add(user);

        // This trusts the test authority without adding it to the machine's store.
        var authority = new X509Certificate2(Environment.GetEnvironmentVariable("CA"));
        ServicePointManager.ServerCertificateValidationCallback = (sender, server, _, errors) =>
        {
            var chain = new X509Chain();
            chain.ChainPolicy.ExtraStore.Add(authority);
            chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
            chain.ChainPolicy.VerificationFlags = X509VerificationFlags.AllowUnknownCertificateAuthority;
            return (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == 0
                && chain.Build(new X509Certificate2(server))
                && chain.ChainElements[chain.ChainElements.Count - 1].Certificate.RawData.SequenceEqual(authority.RawData);
        };
        return user;
    }
}
