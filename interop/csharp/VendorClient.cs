using System;
using System.IO;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Vendor;

/// <summary>Sends a file, signed if there is a key, and prints the response.
/// Arguments: URL REQUEST_TYPE FILE.</summary>
static class VendorClient
{
    static int Main(string[] arguments)
    {
        var service = new MiWebService { Url = arguments[0] + "/axis2/services/MiWebService" };
        X509Certificate2 user = Tls.Apply(service);
        byte[] document = File.ReadAllBytes(arguments[2]);
        byte[] signature = user?.GetRSAPrivateKey().SignData(document, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);

        ResponseAttInfo response = service.submitAttachment(new RequestAttInfo
        {
            requestType = (RequestType)Enum.Parse(typeof(RequestType), arguments[1].Replace(".", "")),
            requestSignature = signature == null ? null : Convert.ToBase64String(signature),
            requestData = document,
        });
        using (Stream output = Console.OpenStandardOutput())
            output.Write(response.responseData, 0, response.responseData.Length);
        return response.success ? 0 : 1;
    }
}
