import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Set;
import org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.OWLXMLOntologyFormat;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.TimeOutException;

/** HermiT for many ontologies in one JVM, which its own command line cannot do with a limit. */
public final class Peer {
    public static void main(String[] arguments) throws Exception {
        if (arguments[0].equals("classify")) {
            classify(new File(arguments[1]));
        } else {
            serve(Long.parseLong(arguments[1]));
        }
    }

    private static OWLOntologyManager offlineManager() {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        // Every import maps to a local path that cannot exist, so none is fetched.
        manager.clearIRIMappers();
        manager.addIRIMapper(iri -> IRI.create("file:/dev/null/import"));
        manager.setSilentMissingImportsHandling(true);
        return manager;
    }

    /**
     * Answers each line. For an ontology in the functional syntax, it says whether that is
     * consistent. For "empty " and a path, it lists the file's unsatisfiable classes. For
     * "convert " and a path, it writes the file again as OWL/XML.
     */
    private static void serve(long milliseconds) throws Exception {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            try {
                if (line.startsWith("empty ")) {
                    System.out.println("empty" + emptyClasses(new File(line.substring(6))));
                    continue;
                }
                if (line.startsWith("convert ")) {
                    convert(new File(line.substring(8)));
                    System.out.println("converted");
                    continue;
                }
                OWLOntology ontology = offlineManager().createOntology();
                new OWLFunctionalSyntaxOWLParser().parse(new StringDocumentSource(line), ontology);
                Configuration configuration = new Configuration();
                configuration.individualTaskTimeout = milliseconds;
                Reasoner reasoner = new Reasoner(configuration, ontology);
                try {
                    System.out.println(reasoner.isConsistent());
                } finally {
                    reasoner.dispose();
                }
            } catch (TimeOutException error) {
                System.out.println("out of time");
            } catch (Exception | StackOverflowError | OutOfMemoryError error) {
                System.out.println(error.toString().replaceAll("\\s+", " "));
            }
        }
    }

    private static void convert(File file) throws Exception {
        OWLOntologyManager manager = offlineManager();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(file);
        manager.saveOntology(ontology, new OWLXMLOntologyFormat(), IRI.create(file));
    }

    /** Each after a space. An inconsistent ontology has owl:Thing alone. */
    private static String emptyClasses(File file) throws Exception {
        OWLOntology ontology = offlineManager().loadOntologyFromOntologyDocument(file);
        Configuration configuration = new Configuration();
        configuration.ignoreUnsupportedDatatypes = true;
        Reasoner reasoner = new Reasoner(configuration, ontology);
        try {
            if (!reasoner.isConsistent()) {
                return " http://www.w3.org/2002/07/owl#Thing";
            }
            StringBuilder found = new StringBuilder();
            for (OWLClass named : ontology.getClassesInSignature()) {
                if (!named.isOWLNothing() && !reasoner.isSatisfiable(named)) {
                    found.append(" " + named.getIRI());
                }
            }
            return found.toString();
        } finally {
            reasoner.dispose();
        }
    }

    /** Prints each class beside each of its superclasses. */
    private static void classify(File file) throws Exception {
        OWLOntologyManager manager = offlineManager();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(file);
        Configuration configuration = new Configuration();
        // Real ontologies use xsd:date, which is outside OWL 2's datatype map.
        configuration.ignoreUnsupportedDatatypes = true;
        Reasoner reasoner = new Reasoner(configuration, ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        Set<OWLClass> classes = new HashSet<>(ontology.getClassesInSignature());
        classes.add(manager.getOWLDataFactory().getOWLThing());
        StringBuilder rows = new StringBuilder();
        for (OWLClass below : classes) {
            Set<OWLClass> all = new HashSet<>(reasoner.getSuperClasses(below, false).getFlattened());
            all.addAll(reasoner.getEquivalentClasses(below).getEntities());
            for (OWLClass above : all) {
                rows.append("<" + below.getIRI() + ">\t<" + above.getIRI() + ">\n");
            }
        }
        System.out.write(rows.toString().getBytes(StandardCharsets.UTF_8));
        System.out.flush();
    }
}
