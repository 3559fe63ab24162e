import java.io.File;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.util.Base64;
import javax.xml.ws.soap.MTOMFeature;
import vendor.MiWebService;
import vendor.MiWebService_Service;
import vendor.RequestAttInfo;
import vendor.RequestDataType;
import vendor.RequestType;
import vendor.ResponseAttInfo;

/** Sends a file, signed and as MTOM, and prints the response. Arguments: URL REQUEST_TYPE FILE. */
public class VendorClient {
    public static void main(String[] arguments) throws Exception {
        URL wsdl = new URL(arguments[0] + "/axis2/services/MiWebService?wsdl");
        MiWebService service = new MiWebService_Service(wsdl).getMiWebService(new MTOMFeature());
        byte[] document = Files.readAllBytes(Path.of(arguments[2]));

        RequestAttInfo request = new RequestAttInfo();
        request.setRequestType(RequestType.fromValue(arguments[1]));
        request.setAdminRole(false);
        request.setRequestDataCompressed(false);
        request.setRequestDataType(RequestDataType.XML);
        request.setSendRequestDataOnSuccess(true);
        request.setSendResponseDataCompressed(false);
        request.setRequestSignature(signature(document));
        request.setRequestData(document);

        ResponseAttInfo response = service.submitAttachment(request);
        System.out.write(response.getResponseData());
        System.out.flush();
        System.exit(response.isSuccess() ? 0 : 1);
    }

    /** With the key of the PKCS#12 file that TLS uses. */
    private static String signature(byte[] document) throws Exception {
        char[] password = System.getProperty("javax.net.ssl.keyStorePassword").toCharArray();
        File file = new File(System.getProperty("javax.net.ssl.keyStore"));
        KeyStore store = KeyStore.getInstance(file, password);
        Signature rsa = Signature.getInstance("SHA256withRSA");
        rsa.initSign((PrivateKey) store.getKey(store.aliases().nextElement(), password));
        rsa.update(document);
        return Base64.getMimeEncoder().encodeToString(rsa.sign());
    }
}
