<?xml version="1.0" encoding="UTF-8"?>
<!-- Synthetic: made-up figures, and only those parts of the schema that are read. -->
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:coreData>
      <dcc:uniqueIdentifier>SYNTHETIC-1</dcc:uniqueIdentifier>
      <dcc:beginPerformanceDate>2026-03-02</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-03-04</dcc:endPerformanceDate>
    </dcc:coreData>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:results>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="de">Strömungsgeschwindigkeit</dcc:content>
            <dcc:content lang="en">Air speed</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list>
              <dcc:quantity refType="basic_nominalValue">
                <dcc:name><dcc:content lang="en">Nominal speed</dcc:content></dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1 2 5</si:valueXMLList>
                  <si:unitXMLList>\metre\second\tothe{-1}</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_mean basic_referenceValue">
                <dcc:name><dcc:content lang="en">Tunnel speed</dcc:content></dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1.002 2.010 4.990</si:valueXMLList>
                  <si:unitXMLList>\metre\second\tothe{-1}</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name><dcc:content lang="en">Display</dcc:content></dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1.000 2.000 5.000</si:valueXMLList>
                  <si:unitXMLList>\metre\per\second</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity>
                <dcc:name><dcc:content lang="en">Calibration factor</dcc:content></dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1.0020 1.0050 0.9980</si:valueXMLList>
                  <si:unitXMLList>\one</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.0100 0.0080 6.0E-3</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.95</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
